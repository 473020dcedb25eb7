// Apron's level-0 interface, with integer dimensions. Build it with -DHEADER= and -DMANAGER=, the
// header and the call that make the manager of any of its domains.
#include <gmpxx.h>

#include <ap_global0.h>
#include <ap_version.h>
#include HEADER

#include <algorithm>
#include <memory>
#include <numeric>

#include "../protocol.hh"

ap_manager_t* const manager = MANAGER;

using Value = std::shared_ptr<ap_abstract0_t>;
using Tree = std::shared_ptr<ap_texpr0_t>;
using Form = std::shared_ptr<ap_linexpr0_t>;

Value own(ap_abstract0_t* value) {
  return {value, [](ap_abstract0_t* it) { ap_abstract0_free(manager, it); }};
}

// Apron has one entry for linear expressions and one for trees, and each gets its own kind.
bool is_linear(Words& words) {
  const std::string_view word = words.next();
  if (word != "+" && word != "-" && word != "*" && word != "/" && word != "%") return true;
  const std::string_view first = Words(words).next();
  const bool is_constant = first[0] != 'x' && std::isdigit(first.back());
  const bool left = is_linear(words), right = is_linear(words);
  return left && right && (word == "+" || word == "-" || (word == "*" && is_constant));
}

ap_texpr0_t* tree(Words& words) {
  const std::string_view word = words.next();
  const std::map<std::string_view, ap_texpr_op_t> operators = {
      {"+", AP_TEXPR_ADD}, {"-", AP_TEXPR_SUB}, {"*", AP_TEXPR_MUL}, {"/", AP_TEXPR_DIV}, {"%", AP_TEXPR_MOD}};
  if (word[0] == 'x') return ap_texpr0_dim(Words::index(word));
  if (!operators.count(word)) return ap_texpr0_cst_scalar_mpq(mpq_class(std::string(word)).get_mpq_t());
  ap_texpr0_t *const left = tree(words), *const right = tree(words);
  return ap_texpr0_binop(operators.at(word), left, right, AP_RTYPE_INT, AP_RDIR_ZERO);
}

ap_linexpr0_t* linear(const Linear& form, const mpz_class& denominator = 1) {
  const auto over = [&](const mpz_class& numerator) { return mpq_class(mpq_class(numerator) / denominator); };
  ap_linexpr0_t* const made = ap_linexpr0_alloc(AP_LINEXPR_SPARSE, 0);
  for (const auto& [at, factor] : form.coefficients) {
    if (factor != 0) ap_coeff_set_scalar_mpq(ap_linexpr0_coeffref(made, at), over(factor).get_mpq_t());
  }
  ap_coeff_set_scalar_mpq(ap_linexpr0_cstref(made), over(form.constant).get_mpq_t());
  return made;
}

// One fact, as an array of either kind. The other stays empty.
struct Guard {
  ap_lincons0_array_t forms{nullptr, 0};
  ap_tcons0_array_t trees{nullptr, 0};

  explicit Guard(Words& words) {
    const std::string_view relation = words.next();
    const bool divides = relation == "divides", is_reversed = relation[0] == '<';
    const ap_constyp_t type = divides                ? AP_CONS_EQMOD
                              : relation == "=="     ? AP_CONS_EQ
                              : relation == "!="     ? AP_CONS_DISEQ
                              : relation.size() == 2 ? AP_CONS_SUPEQ
                                                     : AP_CONS_SUP;
    ap_scalar_t* const modulus = divides ? ap_scalar_alloc_set_mpq(mpq_class(words.integer()).get_mpq_t()) : nullptr;
    if (Words ahead = words; is_linear(ahead) && (divides || is_linear(ahead))) {
      Linear excess;
      excess.add(is_reversed ? -1 : 1, Linear::read(words));
      if (!divides) excess.add(is_reversed ? 1 : -1, Linear::read(words));
      forms = ap_lincons0_array_make(1);
      forms.p[0] = ap_lincons0_make(type, linear(excess), modulus);
    } else {
      ap_texpr0_t *left = tree(words), *right = divides ? ap_texpr0_cst_scalar_int(0) : tree(words);
      if (is_reversed) std::swap(left, right);
      trees = ap_tcons0_array_make(1);
      trees.p[0] = ap_tcons0_make(type, ap_texpr0_binop(AP_TEXPR_SUB, left, right, AP_RTYPE_INT, AP_RDIR_ZERO), modulus);
    }
  }

  Guard(const Guard&) = delete;

  ~Guard() {
    ap_lincons0_array_clear(&forms);
    ap_tcons0_array_clear(&trees);
  }
};

mpq_class rational(ap_scalar_t* scalar) {
  mpq_class value;
  ap_mpq_set_scalar(value.get_mpq_t(), scalar, GMP_RNDN);
  return value;
}

// A constraint with an interval or an infinity in it is left out, which is sound.
std::string fact_text(const ap_lincons0_t& fact, size_t count) {
  std::vector<mpq_class> numbers;
  mpz_class scale = 1;
  for (size_t at = 0; at <= count; ++at) {
    ap_coeff_t* const number = at < count ? ap_linexpr0_coeffref(fact.linexpr0, at) : ap_linexpr0_cstref(fact.linexpr0);
    if (number && (number->discr != AP_COEFF_SCALAR || ap_scalar_infty(number->val.scalar))) return "";
    numbers.push_back(number ? rational(number->val.scalar) : 0);
    scale = lcm(scale, numbers.back().get_den());
  }
  if (fact.constyp == AP_CONS_EQMOD) return "";
  const auto scaled = [&](size_t at) { return mpz_class(numbers[at] * scale); };
  const std::map<ap_constyp_t, std::string> relations = {
      {AP_CONS_EQ, " == 0"}, {AP_CONS_SUPEQ, " <= 0"}, {AP_CONS_SUP, " < 0"}, {AP_CONS_DISEQ, " != 0"}};
  return relations.at(fact.constyp) + sum_text(count, scaled, scaled(count));
}

// It asks a copy, since a question may close the value, and a widening must not see that.
std::string facts(const Value& original, Stopwatch& stopwatch) {
  const Value value = own(ap_abstract0_copy(manager, original.get()));
  if (stopwatch.time([&] { return ap_abstract0_is_bottom(manager, value.get()); })) return "false";
  ap_lincons0_array_t all = stopwatch.time([&] { return ap_abstract0_to_lincons_array(manager, value.get()); });
  std::string text;
  for (size_t at = 0; at < all.size; ++at) text += fact_text(all.p[at], ap_abstract0_dimension(manager, value.get()).intdim);
  ap_lincons0_array_clear(&all);
  return text;
}

std::string query(std::string_view name, ap_abstract0_t* value, Values<Value>& values, Words& words, Stopwatch& stopwatch) {
  if (name == "leq") {
    ap_abstract0_t* const above = values.at(words.number()).get();
    const bool holds = stopwatch.time([&] { return ap_abstract0_is_leq(manager, value, above); });
    return holds ? "true" : manager->result.flag_exact ? "false" : "maybe";
  }
  if (name == "decide") {
    const Guard claim(words);
    const bool holds = stopwatch.time([&] {
      return claim.forms.size ? ap_abstract0_sat_lincons(manager, value, claim.forms.p) : ap_abstract0_sat_tcons(manager, value, claim.trees.p);
    });
    return holds ? "true" : "maybe";
  }
  ap_interval_t* range;
  if (Words ahead = words; is_linear(ahead)) {
    const Form form(linear(Linear::read(words)), ap_linexpr0_free);
    range = stopwatch.time([&] { return ap_abstract0_bound_linexpr(manager, value, form.get()); });
  } else {
    const Tree form(tree(words), ap_texpr0_free);
    range = stopwatch.time([&] { return ap_abstract0_bound_texpr(manager, value, form.get()); });
  }
  const auto text = [](ap_scalar_t* end) { return ap_scalar_infty(end) ? "none" : rational(end).get_str(); };
  const std::string ends = ap_interval_is_bottom(range) ? "1 0" : text(range->inf) + " " + text(range->sup);
  ap_interval_free(range);
  return ends;
}

Value resized(const Value& value, size_t from, size_t removed, size_t added) {
  std::vector<ap_dim_t> places(std::max(removed, added), from);
  if (removed) std::iota(places.begin(), places.end(), from);
  ap_dimchange_t change{places.data(), places.size(), 0};
  if (places.empty()) return value;
  return own(removed ? ap_abstract0_remove_dimensions(manager, false, value.get(), &change)
                     : ap_abstract0_add_dimensions(manager, false, value.get(), &change, false));
}

Value permuted(const Value& value, std::vector<ap_dim_t> targets) {
  ap_dimperm_t permutation{targets.data(), targets.size()};
  return own(ap_abstract0_permute_dimensions(manager, false, value.get(), &permutation));
}

// The operations on dimensions, which keep their number unless it is `resize`.
Value rearranged(const Value& value, std::string_view name, Words& words) {
  const size_t count = ap_abstract0_dimension(manager, value.get()).intdim;
  if (name == "resize") {
    const size_t wanted = words.number(), common = std::min(count, wanted);
    return resized(value, common, count - common, wanted - common);
  }
  std::vector<ap_dim_t> named, swapped(count + 1);
  while (!words.empty()) named.push_back(words.variable());
  if (name == "rename") return permuted(value, named);
  if (name == "forget") return own(ap_abstract0_forget_array(manager, false, value.get(), named.data(), 1, false));
  if (name == "expand") {
    std::iota(swapped.begin(), swapped.end(), 0);
    std::swap(swapped.at(named.at(1)), swapped.back());
    const Value freed = own(ap_abstract0_forget_array(manager, false, value.get(), &named[1], 1, false));
    return resized(permuted(own(ap_abstract0_expand(manager, false, freed.get(), named[0], 1)), swapped), count, 1, 0);
  }
  // The library folds into the lower of the two dimensions.
  std::vector<ap_dim_t> sorted = {std::min(named.at(0), named.at(1)), std::max(named[0], named[1])};
  const Value folded = resized(own(ap_abstract0_fold(manager, false, value.get(), sorted.data(), 2)), sorted[1], 0, 1);
  swapped.pop_back();
  std::iota(swapped.begin(), swapped.end(), 0);
  if (named != sorted) std::swap(swapped[named[0]], swapped[named[1]]);
  return permuted(folded, swapped);
}

Value make(std::string_view name, Values<Value>& values, Words& words, Stopwatch& stopwatch) {
  const auto timed = [&](auto call, auto... arguments) { return own(stopwatch.time([&] { return call(manager, arguments...); })); };
  if (name == "top" || name == "bottom") return timed(name == "top" ? ap_abstract0_top : ap_abstract0_bottom, words.number(), 0);
  Value value = values.at(words.number());
  if (name == "join" || name == "meet") {
    return timed(name == "join" ? ap_abstract0_join : ap_abstract0_meet, false, value.get(), values.at(words.number()).get());
  }
  if (name == "widen") return timed(ap_abstract0_widening, value.get(), values.at(words.number()).get());
  if (name == "assume") {
    while (!words.empty()) {
      Guard guard(words);
      value = guard.forms.size ? timed(ap_abstract0_meet_lincons_array, false, value.get(), &guard.forms)
                               : timed(ap_abstract0_meet_tcons_array, false, value.get(), &guard.trees);
    }
    return value;
  }
  if (name != "assign" && name != "substitute") return stopwatch.time([&] { return rearranged(value, name, words); });
  const ap_dim_t target = words.variable();
  const mpz_class denominator = words.integer();
  if (Words ahead = words; is_linear(ahead)) {
    const Form form(linear(Linear::read(words), denominator), ap_linexpr0_free);
    const auto call = name == "assign" ? ap_abstract0_assign_linexpr : ap_abstract0_substitute_linexpr;
    return timed(call, false, value.get(), target, form.get(), nullptr);
  }
  const Tree form(tree(words), ap_texpr0_free);
  return timed(name == "assign" ? ap_abstract0_assign_texpr : ap_abstract0_substitute_texpr, false, value.get(), target, form.get(), nullptr);
}

int main() {
  // After an overflow or a missing operation the library answers with `top`, and need not end.
  for (const ap_exc_t exception : {AP_EXC_TIMEOUT, AP_EXC_OUT_OF_SPACE, AP_EXC_OVERFLOW, AP_EXC_NOT_IMPLEMENTED}) {
    ap_manager_set_abort_if_exception(manager, exception, false);
  }
  Values<Value> values;
  return serve([&](std::string_view name, Words& words, Stopwatch& stopwatch) -> std::string {
    if (name == "hello") return std::string("1 Apron " AP_VERSION " ") + manager->library;
    if (name == "supports") {
      return "top bottom assume assume-disequality assume-congruence assume-nonlinear assign assign-nonlinear "
             "substitute substitute-nonlinear forget rename resize expand fold join meet widen facts leq decide bounds";
    }
    ap_manager_clear_exclog(manager);
    const size_t first = words.number();
    if (name == "facts") return facts(values.at(first), stopwatch);
    if (name == "leq" || name == "decide" || name == "bounds") return query(name, values.at(first).get(), values, words, stopwatch);
    values.set(first, make(name, values, words, stopwatch));
    return "";
  });
}
