#include "linalg/parallel/world.hpp"

#include <mpi.h>
#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <set>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "linalg/error.hpp"
#include "linalg/parallel/machine.hpp"
#include "linalg/parallel/transport.hpp"

namespace thalweg {
namespace {

long number_in(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr ? std::strtol(value, nullptr, 10) : 0;
}

// The number of processes that a launcher of MPI says it started, or 0 if it does not say. Slurm
// counts the tasks of any step, but without PMI or PMIx each is on its own.
long launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (number_in(name) > 0) return number_in(name);
  }
  return std::getenv("PMIX_RANK") != nullptr ? number_in("SLURM_STEP_NUM_TASKS") : 1;
}

// Defaults for Open MPI, which the user's variables override. On one node it need not spend a
// quarter of a second on looking for networks, and it need not try locks beside each file.
void advise_mpi(long n_launched) {
  if (n_launched > 1 && number_in("OMPI_COMM_WORLD_LOCAL_SIZE") == n_launched)
    setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_mpi_yield_when_idle", "0", 0);  // See Transport::wait_until.
  setenv("OMPI_MCA_sharedfp", "^lockedfile", 0);
}

// Where the threads of this process may run. Under OMP_PLACES or OMP_PROC_BIND its first thread is
// already confined to one place, which says nothing of the others.
cpu_set_t own_processors() {
  cpu_set_t processors;
  CPU_ZERO(&processors);
  sched_getaffinity(0, sizeof processors, &processors);
  const omp_proc_bind_t binding = omp_get_proc_bind();
  const bool spreads = binding == omp_proc_bind_true || binding == omp_proc_bind_close ||
                       binding == omp_proc_bind_spread;
  for (int place = 0; spreads && place < omp_get_num_places(); ++place) {
    std::vector<int> members(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, members.data());
    for (const int processor : members) CPU_SET(processor, &processors);
  }
  return processors;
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

// Counts the processes of this node, and those of them that may run where this one does. They meet
// at a rank that the node's name points to: MPI_Comm_split_type holds the processor while it waits.
std::pair<int, int> count_neighbours(const cpu_set_t& own, Host host) {
  struct Process {
    std::size_t node;
    cpu_set_t processors;
  };
  host.n_processors = 0;
  Communicator ranks(std::make_shared<Transport>(host, 1), 0);
  std::array<char, MPI_MAX_PROCESSOR_NAME> name{};
  int length = 0;
  MPI_Get_processor_name(name.data(), &length);
  const std::size_t node = std::hash<std::string_view>()(name.data());
  const std::size_t clerk = node % ranks.size();
  std::vector<std::vector<Process>> guests(ranks.size());
  guests[clerk].push_back({node, own});
  guests = ranks.all_to_all(std::move(guests));
  std::vector<std::vector<int>> counts(ranks.size());
  for (int rank = 0; rank < ranks.size(); ++rank) {
    if (guests[rank].empty()) continue;
    const Process& guest = guests[rank].front();
    counts[rank].resize(2);
    for (const std::vector<Process>& other : guests) {
      if (other.empty() || other.front().node != guest.node) continue;
      cpu_set_t shared;
      CPU_AND(&shared, &guest.processors, &other.front().processors);
      ++counts[rank][0];
      counts[rank][1] += CPU_COUNT(&shared) > 0 ? 1 : 0;
    }
  }
  counts = ranks.all_to_all(std::move(counts));
  return {counts[clerk][0], std::max(counts[clerk][1], 1)};
}

bool mpi_is_running() {
  int has_started = 0, has_ended = 0;
  MPI_Initialized(&has_started);
  MPI_Finalized(&has_ended);
  return has_started != 0 && has_ended == 0;
}

int count_processes() {
  int n_processes = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &n_processes);
  return n_processes;
}

void start_mpi(long n_launched) {
  advise_mpi(n_launched);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  const int n_processes = count_processes();
  if (n_processes >= n_launched) return;
  MPI_Finalize();
  throw input_error(
      "the launcher started {} processes, but MPI sees {}; use the mpirun of the MPI that "
      "Thalweg was built with",
      n_launched, n_processes);
}

}  // namespace

World::World(Role role) {
  const long n_launched = launched_processes();
  const cpu_set_t processors = own_processors();
  owns_mpi_ = n_launched != 1 && !mpi_is_running();
  if (owns_mpi_) start_mpi(n_launched);
  Host host{.uses_mpi = owns_mpi_ || (mpi_is_running() && count_processes() > 1)};
  int n_neighbours = 1;
  if (host.uses_mpi) {
    MPI_Comm own = MPI_COMM_WORLD;
    if (role == Role::library) MPI_Comm_dup(MPI_COMM_WORLD, &own);
    host.mpi_communicator = MPI_Comm_c2f(own);
    int provided = 0;
    MPI_Query_thread(&provided);
    host.mpi_allows_threads = provided >= MPI_THREAD_SERIALIZED;
    std::tie(n_neighbours, n_rivals_) = count_neighbours(processors, host);
  }
  // Processes with the same places would all be bound to the first ones.
  if (n_rivals_ > 1 && omp_get_proc_bind() != omp_proc_bind_false) {
    host.roaming = processors;
    sched_setaffinity(0, sizeof processors, &processors);
  }
  host.n_processors =
      std::min(1.0 * CPU_COUNT(&processors) / n_rivals_, group_processors() / n_neighbours);
  communicator_.emplace(std::make_shared<Transport>(host, 1), 0);
}

World::~World() {
  if (aborts_on_exit_) abort(static_cast<int>(Fault::system));
  communicator_.reset();
  if (owns_mpi_ && mpi_is_running()) MPI_Finalize();
}

int World::available_threads() {
  const Host& host = communicator_->transport().host();
  int n_threads = std::min(omp_get_max_threads(), omp_get_thread_limit());
  if (std::getenv("OMP_NUM_THREADS") == nullptr) {
    n_threads = std::min({n_threads, count_cores(own_processors()) / n_rivals_,
                          static_cast<int>(host.n_processors)});
  }
  return communicator_->min(host.mpi_allows_threads ? std::max(1, n_threads) : 1);
}

void World::abort(int status) const {
  if (mpi_is_running()) MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace thalweg
