// What a case chooses by name: a boundary condition, a model, a term. A plug-in is one class, in a
// file of its own, that holds its settings and declares them.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "solver/case/form.hpp"
#include "solver/core/fields.hpp"

namespace thalweg {

struct Reading;

class Plugin {
 public:
  virtual ~Plugin() = default;
  virtual std::string name() const = 0;
  // Its keys, to be read into this object.
  virtual Form options(Reading& /*reading*/) { return map_of({}); }
  // What it adds to the results.
  virtual std::vector<FieldInfo> fields() const { return {}; }
};

// A plug-in, or none, as a value: a copy of a case has settings and formulas of its own.
class AnyPlugin {
 public:
  AnyPlugin() = default;
  template <class T>
  static AnyPlugin of(T plugin) {
    AnyPlugin any;
    any.plugin_ = std::make_unique<T>(std::move(plugin));
    any.copy_ = [](const Plugin& from) -> std::unique_ptr<Plugin> {
      return std::make_unique<T>(static_cast<const T&>(from));
    };
    return any;
  }
  AnyPlugin(const AnyPlugin& other)
      : plugin_(other ? other.copy_(*other.plugin_) : nullptr), copy_(other.copy_) {}
  AnyPlugin& operator=(AnyPlugin other) {
    plugin_.swap(other.plugin_);
    copy_ = other.copy_;
    return *this;
  }

  explicit operator bool() const { return plugin_ != nullptr; }
  Plugin* operator->() { return plugin_.get(); }
  const Plugin* operator->() const { return plugin_.get(); }
  // By the interface of its kind, which the layer that uses it declares.
  template <class Interface>
  const Interface& as() const {
    return dynamic_cast<const Interface&>(*plugin_);
  }

 private:
  std::unique_ptr<Plugin> plugin_;
  std::unique_ptr<Plugin> (*copy_)(const Plugin&) = nullptr;
};

// A T with its default settings. The plug-in's file instantiates this (offer.hpp), so that a table
// needs no more of it than `offer<class T>`.
template <class T>
AnyPlugin offer();

using PluginTable = std::initializer_list<AnyPlugin (*)()>;

// All that a case may choose from.
struct Catalogue {
  PluginTable boundary_conditions;  // The first is the wall.
  PluginTable viscosity_laws;
  PluginTable turbulence_models;
  PluginTable zone_terms;
  Fields (*fields)();  // All that any case may have, but for its scalars.
};

Words names_in(const PluginTable& table);

// A map whose first key, `key`, names one of the table; its other keys are that plug-in's.
Form plugin_form(AnyPlugin& chosen, const PluginTable& table, const std::string& key,
                 const std::string& meaning, Reading& reading);

}  // namespace thalweg
