#include "linalg/parallel/communicator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <exception>
#include <limits>
#include <new>
#include <numeric>
#include <optional>

#include "linalg/error.hpp"
#include "linalg/parallel/parcel.hpp"
#include "linalg/parallel/transport.hpp"
#include "linalg/timings.hpp"

namespace thalweg {

Communicator::Communicator() : Communicator(std::make_shared<Transport>(Host(), 1), 0) {}

Communicator::Communicator(std::shared_ptr<Transport> transport, int thread)
    : transport_(std::move(transport)),
      thread_(thread),
      rank_(transport_->process() * transport_->n_threads() + thread),
      size_(transport_->n_processes() * transport_->n_threads()),
      checks_collectives_(size_ > 1 && std::getenv("THALWEG_CHECK_COLLECTIVES") != nullptr) {}

Communicator& Communicator::alone() {
  thread_local Communicator only;
  return only;
}

int Communicator::n_threads() const { return transport_->n_threads(); }

double Communicator::working_seconds() const {
  return thread_seconds() - transport_->waiting_seconds(thread_);
}

void Communicator::together(const std::function<void()>& body, CallSite site) {
  std::optional<Error> failure;
  try {
    body();
  } catch (const Error& error) {
    failure = error;
  } catch (const std::bad_alloc&) {
    failure = system_error("out of memory; use a smaller mesh, or more nodes");
  } catch (const std::exception& error) {
    failure = system_error("{}", error.what());
  }
  const int first = min(failure ? rank_ : size_, site);
  if (first == size_) return;
  std::string message = failure ? failure->what() : "";
  broadcast(message, first);
  const int fault = max(rank_ == first ? static_cast<int>(failure->fault()) : 0);
  throw Error(static_cast<Fault>(fault), message, true);
}

void Communicator::reduce(std::span<double> values, Reduction reduction, CallSite site) {
  enter(site, values.size());
  ++traffic_.n_reductions;
  // Sums come first. A minimum is the maximum of the negatives, and a NaN is infinite, since
  // max(a, NaN) differs from max(NaN, a).
  const auto for_each_value = [&](bool of_sums, auto visit) {
    const auto visit_list = [&](std::span<double> list, Reduction kind) {
      if ((kind == Reduction::sum) != of_sums) return;
      for (double& value : list) visit(value, kind == Reduction::min ? -1 : 1);
    };
    visit_list(values, reduction);
    for (const auto& rider : riders_) visit_list(rider->values, rider->reduction);
  };
  joined_.clear();
  for_each_value(true, [&](double value, double) { joined_.push_back(value); });
  const std::size_t n_sums = joined_.size();
  for_each_value(false, [&](double value, double sign) {
    joined_.push_back(std::isnan(value) ? std::numeric_limits<double>::infinity() : sign * value);
  });
  if (size_ > 1) transport_->reduce(thread_, joined_, n_sums);
  auto result = joined_.begin();
  for (const bool of_sums : {true, false})
    for_each_value(of_sums, [&](double& value, double sign) { value = sign * *result++ + 0.0; });
  for (const auto& rider : riders_) rider->has_arrived = true;
  riders_.clear();
}

std::shared_ptr<Rider> Communicator::defer(std::span<const double> values, Reduction reduction,
                                           CallSite site) {
  enter(site, values.size());
  return riders_.emplace_back(
      std::make_shared<Rider>(Rider{{values.begin(), values.end()}, reduction}));
}

bool Communicator::is_shared(std::size_t hash) {
  const auto exact = static_cast<double>(hash % (std::size_t{1} << 52));
  std::array extremes{exact, -exact};
  if (size_ > 1) transport_->reduce(thread_, extremes, 0);
  return extremes[0] == -extremes[1];
}

bool Communicator::agree_on(std::string_view text, CallSite site) {
  enter(site);
  return is_shared(std::hash<std::string_view>()(text));
}

void Communicator::compare_sites(const CallSite& site, std::size_t size) {
  if (is_shared(std::hash<std::string_view>()(site.file) + site.line + (size << 20))) return;
  throw system_error("the ranks have entered different collectives: rank {} is at {}:{}", rank_,
                     site.file, site.line);
}

void Communicator::send_bytes(int to, std::span<const std::byte> bytes) {
  if (to != rank_) {
    ++traffic_.n_messages;
    traffic_.n_bytes += static_cast<GlobalIndex>(bytes.size());
  }
  transport_->send(thread_, to, bytes);
}

std::span<const std::byte> Communicator::receive_bytes(int from) {
  return transport_->receive(thread_, from);
}

void Communicator::broadcast(std::vector<std::string>& texts, CallSite site) {
  Parcel parcel;
  parcel.put(texts.size());
  for (const std::string& text : texts) parcel.put_all(text);
  broadcast(parcel.bytes, 0, site);
  texts.resize(parcel.take<std::size_t>());
  for (std::string& text : texts) parcel.take_all(text);
}

// No rank knows who writes to it. So notes travel in log2(size) hops, each of which covers one bit
// of the distance (Bruck et al. 1997). A note announces one of a rank's few longest letters, which
// go directly, or carries one of the others.
std::vector<int> Communicator::post(std::vector<Letter> letters,
                                    const std::function<void(const Letter&)>& take) {
  struct Note {
    int from, to;
  };
  constexpr std::size_t longest_carried = 256;
  const int most_direct = std::min(32, (size_ + 1) / 2);
  std::ranges::stable_sort(letters, std::greater(), [](const Letter& l) { return l.bytes.size(); });
  int n_direct = 0;
  Parcel held;
  for (const auto& [to, bytes] : letters) {
    const bool is_direct = n_direct < most_direct && bytes.size() > longest_carried;
    n_direct += is_direct ? 1 : 0;
    held.put(Note{rank_, to});
    held.put_all(bytes.first(is_direct ? 0 : bytes.size()));
  }
  for (int hop = 1; hop < size_; hop *= 2) {
    Parcel staying, leaving;
    while (!held.is_read()) {
      const auto note = held.take<Note>();
      Parcel& next = ((note.to - rank_ + size_) % size_ & hop) != 0 ? leaving : staying;
      next.put(note);
      next.put_all(held.take_bytes());
    }
    send((rank_ + hop) % size_, leaving.bytes);
    staying.append(receive_bytes((rank_ - hop + size_) % size_));
    held = std::move(staying);
  }
  for (int k = 0; k < n_direct; ++k) send_bytes(letters[k].rank, letters[k].bytes);
  std::vector<int> senders;
  while (!held.is_read()) {
    const Letter letter{held.take<Note>().from, held.take_bytes()};
    letter.bytes.empty() ? senders.push_back(letter.rank) : take(letter);
  }
  return senders;
}

std::vector<GlobalIndex> Communicator::offsets(GlobalIndex count, CallSite site) {
  std::vector<double> counts(size_ + 1, 0.0);
  counts[rank_ + 1] = static_cast<double>(count);
  sum(counts, site);
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  return {counts.begin(), counts.end()};
}

}  // namespace thalweg
