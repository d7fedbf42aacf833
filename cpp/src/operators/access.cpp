#include "operators/access.hpp"

#include <algorithm>
#include <numeric>

#include "support/checks.hpp"

namespace fairlink::detail {
namespace {

Choice choice_at(const NetworkData& data, size_t station, size_t slot) {
  const double snr = data.reader(station).strength(slot) * (1.0 / data.topology->noise[station]);
  return snr > 0.0 ? Choice{snr, to_index(station), to_index(slot)} : no_choice;
}

Choice choice_of(const NetworkData& data, size_t station, size_t user) {
  if (data.topology->model == Model::coupling) {
    if (station != user) {
      reject("association[", user, "] is ", station, "; expected ", user,
             ", as a coupling network has no choice of station");
    }
    return data.strongest[user];
  }
  const auto slot = data.topology->slot_of(station, user);
  return slot ? choice_at(data, station, *slot) : no_choice;
}

}  // namespace

void Access::configure(const NetworkData& data, const Options& options, Span<double> power) {
  const Topology& topology = *data.topology;
  topology_ = &topology;
  users_ = topology.users;
  fixed_ = options.strongest || !options.association.empty() || topology.model == Model::coupling;
  choices_ = data.strongest.data();
  read_allowed(topology, options);
  if (mask_ != nullptr || listed_) {
    choose_among_allowed(data);
  }
  if (!options.association.empty()) {
    if (options.strongest) {
      reject("association and strongest are both given; expected one of them");
    }
    choose_given(data, options.association, power);
  }
}

void Access::read_allowed(const Topology& topology, const Options& options) {
  mask_ = options.allowed.empty() ? nullptr : options.allowed.data();
  listed_ = !options.allowed_links.stations.empty() || !options.allowed_links.users.empty();
  if (mask_ == nullptr && !listed_) {
    return;
  }
  if (topology.model == Model::coupling) {
    reject("allowed has no meaning for a coupling network, which has no choice of station");
  }
  if (mask_ != nullptr && listed_) {
    reject("allowed and allowed_links are both given; expected one of them");
  }
  if (listed_) {
    list_allowed(topology, options.allowed_links);
  } else {
    require_size("allowed", options.allowed.size(), topology.stations * users_, "station and user");
  }
}

void Access::list_allowed(const Topology& topology, const Links& links) {
  const size_t count = links.stations.size();
  require_size("allowed_links.users", links.users.size(), count, "link");
  // Counted two places up, so that filling leaves each start in its own place.
  first_listed_.assign(topology.stations + 2, 0);
  for (size_t i = 0; i < count; ++i) {
    require_index("allowed_links.stations", i, links.stations[i], topology.stations, "station");
    require_index("allowed_links.users", i, links.users[i], users_, "user");
    ++first_listed_[to_size(links.stations[i]) + 2];
  }
  std::partial_sum(first_listed_.begin(), first_listed_.end(), first_listed_.begin());
  listed_users_.resize(count);
  for (size_t i = 0; i < count; ++i) {
    listed_users_[first_listed_[to_size(links.stations[i]) + 1]++] =
        to_index(topology.own_user(to_size(links.users[i])));
  }
  for (size_t n = 0; n < topology.stations; ++n) {
    std::sort(listed_users_.data() + first_listed_[n], listed_users_.data() + first_listed_[n + 1]);
  }
}

bool Access::is_listed(size_t station, size_t user) const {
  return std::binary_search(listed_users_.data() + first_listed_[station],
                            listed_users_.data() + first_listed_[station + 1], to_index(user));
}

void Access::choose_among_allowed(const NetworkData& data) {
  own_choices_.assign(users_, no_choice);
  const auto offer = [&](size_t user, const Choice& choice) {
    if (choice.snr > own_choices_[user].snr) {
      own_choices_[user] = choice;
    }
  };
  for (size_t n = 0; n < data.topology->stations; ++n) {
    if (listed_) {
      for (size_t i = first_listed_[n]; i < first_listed_[n + 1]; ++i) {
        offer(to_size(listed_users_[i]), choice_of(data, n, to_size(listed_users_[i])));
      }
      continue;
    }
    const RowReader row = data.reader(n);
    for (size_t slot = 0; slot < row.count(); ++slot) {
      if (permits(n, row.user(slot))) {
        offer(row.user(slot), choice_at(data, n, slot));
      }
    }
  }
  choices_ = own_choices_.data();
}

void Access::choose_given(const NetworkData& data, Span<Index> association, Span<double> power) {
  require_size("association", association.size(), users_, "user");
  own_choices_.resize(users_);
  for (size_t k = 0; k < users_; ++k) {
    const size_t own = topology_->own_user(k);
    const bool may_go_without = choices_[own].station < 0 || (!power.empty() && power[k] == 0.0);
    if (association[k] == -1 && may_go_without) {
      own_choices_[own] = no_choice;
      continue;
    }
    require_index("association", k, association[k], data.topology->stations, "station");
    if (!permits(to_size(association[k]), own)) {
      reject("association[", k, "] is ", association[k], ", a station that allowed forbids user ",
             k);
    }
    own_choices_[own] = choice_of(data, to_size(association[k]), own);
  }
  choices_ = own_choices_.data();
}

}  // namespace fairlink::detail
