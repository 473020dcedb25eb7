// The integer set library: exact sets of integer points, as unions of polyhedra with divisions.
#include <isl/aff.h>
#include <isl/constraint.h>
#include <isl/ilp.h>
#include <isl/map.h>
#include <isl/options.h>
#include <isl/set.h>
#include <isl/space.h>
#include <isl/val.h>
#include <isl/val_gmp.h>
#include <isl/version.h>

#include <memory>

#include "../protocol.hh"

// Exact answers can take any time, so each request has this many of the library's steps.
constexpr unsigned long MOST_STEPS = 20000;
// A union of more parts becomes its hull, so that analyses of programs end.
constexpr int MOST_PARTS = 8;

isl_ctx* const context = isl_ctx_alloc();

struct Value {
  std::shared_ptr<isl_set> set;
  // Whether a limit made it, or one that it came from, larger than it should be.
  bool is_coarse;

  isl_set* copy() const { return isl_set_copy(set.get()); }
  size_t variables() const { return isl_set_dim(set.get(), isl_dim_set); }
};

// Whether the steps ran out, after which even an allocation fails, and any error may follow. An
// error before that is the library's to answer for.
bool gave_up() {
  const char* const message = isl_ctx_last_error(context) == isl_error_none ? nullptr : isl_ctx_last_error_msg(context);
  const std::string why = message ? message : "";
  isl_val* const trial = isl_val_zero(context);
  const bool is_exhausted = trial == nullptr;
  isl_val_free(trial);
  if (!is_exhausted && !why.empty()) throw std::runtime_error(why);
  return is_exhausted;
}

mpz_class integer(isl_val* value) {
  mpz_class number;
  isl_val_get_num_gmp(value, number.get_mpz_t());
  isl_val_free(value);
  return number;
}

// Operands are given to the library in its own notation: `x…` before a step, and `y…` after it.
std::string tuple(char letter, size_t count) {
  std::string text = "[";
  for (size_t at = 0; at < count; ++at) text += (at ? ", " : "") + (letter + std::to_string(at));
  return text + "]";
}

std::string infix(const Linear& form, char letter) {
  std::string text = "(" + form.constant.get_str();
  for (const auto& [at, factor] : form.coefficients) {
    text += (factor < 0 ? " - " : " + ") + mpz_class(abs(factor)).get_str() + letter + std::to_string(at);
  }
  return text + ")";
}

std::string sign(std::string_view relation) { return relation == "==" ? " = " : " " + std::string(relation) + " "; }

isl_set* guard(size_t count, Words& words) {
  const std::string_view word = words.next();
  std::string condition;
  if (word == "divides") {
    const std::string modulus = words.integer().get_str();
    condition = infix(Linear::read(words), 'x') + " mod " + modulus + " = 0";
  } else {
    condition = infix(Linear::read(words), 'x') + sign(word);
    condition += infix(Linear::read(words), 'x');
  }
  return isl_set_read_from_str(context, ("{ " + tuple('x', count) + " : " + condition + " }").c_str());
}

// The step that relates the variables in `changed` by `condition`, and keeps the others.
isl_map* step(size_t count, const Linear& changed, std::string condition) {
  for (size_t at = 0; at < count; ++at) {
    if (!changed.coefficients.count(at)) condition += " and y" + std::to_string(at) + " = x" + std::to_string(at);
  }
  const std::string text = "{ " + tuple('x', count) + " -> " + tuple('y', count) + " : " + condition + " }";
  return isl_map_read_from_str(context, text.c_str());
}

// `assign…` and `substitute…`; `form` is what follows that word in the request's name.
isl_map* update(size_t count, std::string_view form, Words& words) {
  const std::string_view first = form == "-form" ? words.next() : "==";
  const Linear left = Linear::read(words);
  const mpz_class denominator = form == "-form" ? 1 : words.integer();
  const auto bound = [&](std::string_view relation) {
    Linear scaled, right;
    scaled.add(abs(denominator), left);
    right.add(sgn(denominator), Linear::read(words));
    return infix(scaled, 'y') + sign(relation) + infix(right, 'x');
  };
  if (form != "-between") return step(count, left, bound(form == "-relation" ? words.next() : first));
  const std::string lower = bound(">=");
  return step(count, left, lower + " and " + bound("<="));
}

isl_map* rearrangement(size_t count, std::string_view name, Words& words) {
  Linear changed;
  std::vector<std::string> named;
  while (!words.empty() && (name != "wrap" || named.empty())) {
    const size_t variable = words.variable();
    changed.coefficients[variable] = 1;
    named.push_back(std::to_string(variable));
  }
  std::string condition = "true";
  if (name == "wrap") {
    const mpz_class modulus = mpz_class(1) << words.number();
    const std::string half = words.next() == "signed" ? mpz_class(modulus / 2).get_str() : "0";
    condition = "y" + named[0] + " = ((x" + named[0] + " + " + half + ") mod " + modulus.get_str() + ") - " + half;
  } else if (name == "fold") {
    condition = "(y" + named[0] + " = x" + named[0] + " or y" + named[0] + " = x" + named[1] + ")";
  }
  for (size_t from = 0; name == "rename" && from < count; ++from) condition += " and y" + named[from] + " = x" + std::to_string(from);
  return step(count, changed, condition);
}

// Its numerator in prefix form, after a space. It takes `form`.
std::string numerator_text(isl_aff* form) {
  form = isl_aff_scale_val(form, isl_aff_get_denominator_val(form));
  std::string text;
  for (int at = 0; at < isl_aff_dim(form, isl_dim_div); ++at) {
    const mpz_class factor = integer(isl_aff_get_coefficient_val(form, isl_dim_div, at));
    if (factor == 0) continue;
    isl_aff* const quotient = isl_aff_get_div(form, at);
    const mpz_class divisor = integer(isl_aff_get_denominator_val(quotient));
    text += " + * " + factor.get_str() + " floor" + numerator_text(quotient) + " " + divisor.get_str();
  }
  const auto coefficient = [&](size_t at) { return integer(isl_aff_get_coefficient_val(form, isl_dim_in, at)); };
  text += sum_text(form ? isl_aff_dim(form, isl_dim_in) : 0, coefficient, integer(isl_aff_get_constant_val(form)));
  isl_aff_free(form);
  return text;
}

std::string facts(const Value& value, Stopwatch& stopwatch) {
  if (stopwatch.time([&] { return isl_set_is_empty(value.set.get()); }) == isl_bool_true) return "false";
  isl_set* const set = stopwatch.time([&] { return isl_set_compute_divs(value.copy()); });
  isl_basic_set_list* const parts = isl_set_get_basic_set_list(set);
  std::string text;
  for (int part = 0; part < isl_basic_set_list_size(parts); ++part) {
    isl_basic_set* const one = isl_basic_set_list_get_at(parts, part);
    text += part ? " or" : "";
    const auto write = [](isl_constraint* row, void* text) {
      const char* const relation = isl_constraint_is_equality(row) ? " == 0" : " <= 0";
      const std::string right = numerator_text(isl_constraint_get_aff(row));
      // To leave a fact out is sound, and the protocol limits how deep they nest.
      size_t divisions = 0;
      for (size_t at = 0; (at = right.find("floor", at)) != std::string::npos; ++at) ++divisions;
      if (divisions <= 6) *static_cast<std::string*>(text) += relation + right;
      isl_constraint_free(row);
      return isl_stat_ok;
    };
    isl_basic_set_foreach_constraint(one, write, &text);
    isl_basic_set_free(one);
  }
  isl_basic_set_list_free(parts);
  isl_set_free(set);
  return gave_up() ? "" : text;
}

std::string query(std::string_view name, const Value& value, Values<Value>& values, Words& words, Stopwatch& stopwatch) {
  isl_set* const set = value.set.get();
  if (name == "leq") {
    const Value& above = values.at(words.number());
    const isl_bool holds = stopwatch.time([&] { return isl_set_is_subset(set, above.set.get()); });
    return gave_up() ? "maybe" : holds ? "true" : value.is_coarse || above.is_coarse ? "maybe" : "false";
  }
  if (name == "decide") {
    const std::shared_ptr<isl_set> claim(guard(value.variables(), words), isl_set_free);
    const isl_bool always = stopwatch.time([&] { return isl_set_is_subset(set, claim.get()); });
    const isl_bool never = stopwatch.time([&] { return isl_set_is_disjoint(set, claim.get()); });
    return gave_up() ? "maybe" : always ? "true" : never ? "false" : "maybe";
  }
  const std::string text = "{ " + tuple('x', value.variables()) + " -> [" + infix(Linear::read(words), 'x') + "] }";
  const std::shared_ptr<isl_aff> form(isl_aff_read_from_str(context, text.c_str()), isl_aff_free);
  std::string ends;
  for (const auto optimum : {isl_set_min_val, isl_set_max_val}) {
    isl_val* const end = stopwatch.time([&] { return optimum(set, form.get()); });
    const bool is_finite = isl_val_is_int(end) == isl_bool_true;
    ends += is_finite ? " " + integer(isl_val_copy(end)).get_str() : " none";
    isl_val_free(end);
  }
  return gave_up() ? "none none" : ends;
}

Value make(std::string_view name, Values<Value>& values, Words& words, Stopwatch& stopwatch) {
  const auto whole = [](size_t count) { return isl_set_universe(isl_space_set_alloc(context, 0, count)); };
  size_t count = words.number();
  if (name == "top") return {{whole(count), isl_set_free}, false};
  if (name == "bottom") return {{isl_set_empty(isl_space_set_alloc(context, 0, count)), isl_set_free}, false};

  const Value& operand = values.at(count);
  bool is_coarse = operand.is_coarse;
  isl_set* set = operand.copy();
  count = operand.variables();
  if (name == "assume") {
    while (!words.empty()) {
      isl_set* const kept = guard(count, words);
      set = stopwatch.time([&] { return isl_set_intersect(set, kept); });
    }
  } else if (name == "join" || name == "meet") {
    const Value& other = values.at(words.number());
    is_coarse |= other.is_coarse;
    set = stopwatch.time([&] { return (name == "join" ? isl_set_union : isl_set_intersect)(set, other.copy()); });
  } else if (name == "resize") {
    const size_t wanted = words.number();
    set = wanted < count ? isl_set_project_out(set, isl_dim_set, wanted, count - wanted) : isl_set_add_dims(set, isl_dim_set, wanted - count);
    count = wanted;
  } else {
    isl_map* const relation = name.substr(0, 6) == "assign"        ? update(count, name.substr(6), words)
                              : name.substr(0, 10) == "substitute" ? isl_map_reverse(update(count, name.substr(10), words))
                                                                   : rearrangement(count, name, words);
    set = stopwatch.time([&] { return isl_set_apply(set, relation); });
  }
  set = stopwatch.time([&] { return isl_set_coalesce(set); });
  if (isl_set_n_basic_set(set) > MOST_PARTS) {
    set = stopwatch.time([&] { return isl_set_from_basic_set(isl_set_simple_hull(set)); });
    is_coarse = true;
  }
  const std::shared_ptr<isl_set> result(set, isl_set_free);
  return gave_up() ? Value{{whole(count), isl_set_free}, true} : Value{result, is_coarse};
}

int main() {
  isl_options_set_on_error(context, ISL_ON_ERROR_CONTINUE);
  isl_ctx_set_max_operations(context, MOST_STEPS);
  Values<Value> values;
  return serve([&](std::string_view name, Words& words, Stopwatch& stopwatch) -> std::string {
    const std::string_view version = isl_version();
    if (name == "hello") return "1 " + std::string(version.substr(0, version.find('\n')));
    if (name == "supports") {
      return "top bottom assume assume-disequality assume-congruence assign assign-relation assign-between "
             "assign-form substitute substitute-relation substitute-between substitute-form wrap forget rename "
             "resize fold join meet facts leq decide bounds";
    }
    isl_ctx_reset_error(context);
    isl_ctx_reset_operations(context);
    const size_t first = words.number();
    if (name == "facts") return facts(values.at(first), stopwatch);
    if (name == "leq" || name == "decide" || name == "bounds") return query(name, values.at(first), values, words, stopwatch);
    values.set(first, make(name, values, words, stopwatch));
    return "";
  });
}
