#include "linalg/parallel/world.hpp"

#include <mpi.h>
#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <set>
#include <string>

#include "linalg/error.hpp"
#include "linalg/parallel/transport.hpp"

namespace thalweg {
namespace {

// The number of processes that a launcher says it started, or 0.
long launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) return std::strtol(value, nullptr, 10);
  }
  return 0;
}

// Hardware threads of one core count once: the kernels wait for memory, not for arithmetic.
int count_cores(const cpu_set_t& cpus) {
  std::set<std::string> cores;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (!CPU_ISSET(cpu, &cpus)) continue;
    std::string siblings = std::to_string(cpu);
    std::ifstream(
        fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", cpu)) >>
        siblings;
    cores.insert(siblings);
  }
  return size_of(cores);
}

}  // namespace

World::World() {
  const long n_launched = launched_processes();
  uses_mpi_ = n_launched > 1 || (n_launched == 0 && std::getenv("PMIX_RANK") != nullptr);
  if (uses_mpi_) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    int n_processes = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &n_processes);
    if (n_processes < n_launched) {
      MPI_Finalize();
      throw input_error(
          "the launcher started {} processes, but MPI sees {}; use the mpirun of the MPI that "
          "Thalweg was built with",
          n_launched, n_processes);
    }
  }
  communicator_.emplace(std::make_shared<Transport>(uses_mpi_, 1), 0);
}

World::~World() {
  if (aborts_on_exit_) abort(static_cast<int>(Fault::system));
  communicator_.reset();
  if (uses_mpi_) MPI_Finalize();
}

int World::available_threads() {
  int n_threads = omp_get_max_threads();
  if (std::getenv("OMP_NUM_THREADS") == nullptr) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    sched_getaffinity(0, sizeof cpus, &cpus);
    int n_neighbours = 1;
    if (uses_mpi_) {
      MPI_Comm node = MPI_COMM_NULL;
      MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
      MPI_Comm_size(node, &n_neighbours);
      MPI_Allreduce(MPI_IN_PLACE, &cpus, sizeof cpus, MPI_BYTE, MPI_BOR, node);
      MPI_Comm_free(&node);
    }
    // With OMP_PROC_BIND the main thread is already confined to one place.
    const bool bound = omp_get_proc_bind() != omp_proc_bind_false && !uses_mpi_;
    if (!bound) n_threads = std::min(n_threads, count_cores(cpus) / n_neighbours);
  }
  return communicator_->min(std::max(1, n_threads));
}

void World::abort(int status) const {
  if (uses_mpi_) MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace thalweg
