// The Parma Polyhedra Library. Build it with -DSHAPE=, and the type to test: `Rational_Box`, `Grid`,
// `C_Polyhedron`, `Octagonal_Shape<mpq_class>`, `BD_Shape<double>`, `Double_Box`, and so on.
#include <ppl.hh>

#include "../protocol.hh"

using namespace Parma_Polyhedra_Library;

// The box of floating-point intervals that the library's own language interfaces offer.
struct Double_Policy {
  const_bool_nodef(store_special, false);
  const_bool_nodef(store_open, true);
  const_bool_nodef(cache_empty, true);
  const_bool_nodef(cache_singleton, true);
  const_bool_nodef(cache_normalized, false);
  const_int_nodef(next_bit, 0);
  const_bool_nodef(may_be_empty, true);
  const_bool_nodef(may_contain_infinity, false);
  const_bool_nodef(check_empty_result, false);
  const_bool_nodef(check_inexact, false);
};
using Double_Box = Box<Interval<double, Interval_Info_Bitset<unsigned int, Double_Policy>>>;

using Shape = SHAPE;

#define QUOTE(...) #__VA_ARGS__
#define NAME_OF(...) QUOTE(__VA_ARGS__)

template <class T> constexpr bool is_a_box = false;
template <class T> constexpr bool is_a_box<Box<T>> = true;
template <class T> constexpr bool rounds = std::is_same_v<T, Double_Box>;
template <class T> constexpr bool rounds<BD_Shape<T>> = !std::is_same_v<T, mpq_class>;
template <class T> constexpr bool rounds<Octagonal_Shape<T>> = !std::is_same_v<T, mpq_class>;

constexpr bool is_box = is_a_box<Shape>;
constexpr bool is_grid = std::is_same_v<Shape, Grid>;
constexpr bool is_polyhedron = std::is_same_v<Shape, C_Polyhedron>;

Linear_Expression expression(Words& words) {
  const std::string_view word = words.next();
  if (word == "*") {
    const Coefficient factor = words.integer();
    return factor * expression(words);
  }
  if (word == "+" || word == "-") {
    const Linear_Expression left = expression(words), right = expression(words);
    return word == "+" ? left + right : left - right;
  }
  if (word[0] == 'x') return Linear_Expression(Variable(Words::index(word)));
  return Linear_Expression(Coefficient(std::string(word)));
}

// Only boxes take a strict relation in an image. The others get its closure, which is weaker.
Relation_Symbol relation(std::string_view word) {
  if (word == "==") return EQUAL;
  if (word[0] == '<') return is_box && word == "<" ? LESS_THAN : LESS_OR_EQUAL;
  return is_box && word == ">" ? GREATER_THAN : GREATER_OR_EQUAL;
}

// Over the integers `e > 0` is `e >= 1`, which is how a closed shape is told of it.
Constraint constraint(std::string_view relation, Words& words) {
  const Linear_Expression left = expression(words), right = expression(words);
  if (relation == "==") return left == right;
  const Linear_Expression excess = relation[0] == '<' ? right - left : left - right;
  return relation.size() == 2 ? excess >= 0 : is_box ? excess > 0 : excess >= 1;
}

Congruence congruence(Words& words) {
  const Coefficient modulus = words.integer();
  return (expression(words) %= 0) / modulus;
}

// `map_space_dimensions` takes its argument in this form.
Partial_Function permutation(const std::vector<size_t>& targets) {
  Partial_Function function;
  for (size_t from = 0; from < targets.size(); ++from) function.insert(from, targets[from]);
  return function;
}

// Moves the last dimension to `place`, and those from there on up by one.
void insert_last(Shape& shape, size_t place) {
  std::vector<size_t> targets;
  for (size_t from = 0; from + 1 < shape.space_dimension(); ++from) targets.push_back(from + (from >= place));
  targets.push_back(place);
  shape.map_space_dimensions(permutation(targets));
}

template <class Row>
std::string row_text(const Row& row) {
  const auto coefficient = [&](size_t at) { return row.coefficient(Variable(at)); };
  return sum_text(row.space_dimension(), coefficient, row.inhomogeneous_term());
}

// It takes a copy, since asking would minimise the value and so hide faults of the lazy forms.
std::string facts(Shape shape, Stopwatch& stopwatch) {
  if (stopwatch.time([&] { return shape.is_empty(); })) return "false";
  std::string text;
  if constexpr (is_grid) {
    for (const Congruence& it : stopwatch.time([&] { return shape.minimized_congruences(); })) {
      text += it.is_equality() ? " == 0" : " divides " + it.modulus().get_str();
      text += row_text(it);
    }
  } else {
    for (const Constraint& it : stopwatch.time([&] { return shape.constraints(); })) {
      text += (it.is_equality() ? " == 0" : it.is_strict_inequality() ? " < 0" : " <= 0") + row_text(it);
    }
  }
  return text;
}

std::string bounds(const Shape& shape, const Linear_Expression& form) {
  Coefficient numerator, denominator;
  bool is_reached;
  const auto text = [&](bool exists) { return exists ? numerator.get_str() + "/" + denominator.get_str() : "none"; };
  const std::string low = text(shape.minimize(form, numerator, denominator, is_reached));
  return low + " " + text(shape.maximize(form, numerator, denominator, is_reached));
}

std::string decide(const Shape& shape, Words& words, Stopwatch& stopwatch) {
  const auto relation_with = [&](const auto& claim) { return stopwatch.time([&] { return shape.relation_with(claim); }); };
  const std::string_view word = words.next();
  const Poly_Con_Relation found = word == "divides" ? relation_with(congruence(words)) : relation_with(constraint(word, words));
  if (found.implies(Poly_Con_Relation::is_included())) return "true";
  return found.implies(Poly_Con_Relation::is_disjoint()) ? "false" : "maybe";
}

// `assign…` and `substitute…`; `form` is what follows that word in the request's name.
void update(Shape& shape, bool is_image, std::string_view form, Words& words, Stopwatch& stopwatch) {
  const auto either = [&](auto image, auto preimage) { stopwatch.time([&] { is_image ? image() : preimage(); }); };
  if (form == "-form") {
    const Relation_Symbol symbol = relation(words.next());
    const Linear_Expression left = expression(words), right = expression(words);
    return either([&] { shape.generalized_affine_image(left, symbol, right); },
                  [&] { shape.generalized_affine_preimage(left, symbol, right); });
  }
  const Variable x(words.variable());
  const Coefficient denominator = words.integer();
  const Relation_Symbol symbol = form == "-relation" ? relation(words.next()) : EQUAL;
  const Linear_Expression first = expression(words);
  if (form == "-between") {
    const Linear_Expression second = expression(words);
    either([&] { shape.bounded_affine_image(x, first, second, denominator); },
           [&] { shape.bounded_affine_preimage(x, first, second, denominator); });
  } else if (form == "-relation") {
    either([&] { shape.generalized_affine_image(x, symbol, first, denominator); },
           [&] { shape.generalized_affine_preimage(x, symbol, first, denominator); });
  } else {
    either([&] { shape.affine_image(x, first, denominator); }, [&] { shape.affine_preimage(x, first, denominator); });
  }
}

// The operations on dimensions, which keep their number unless it is `resize`.
void rearrange(Shape& shape, std::string_view name, Words& words) {
  const size_t count = shape.space_dimension();
  if (name == "resize") {
    const size_t wanted = words.number();
    wanted < count ? shape.remove_higher_space_dimensions(wanted) : shape.add_space_dimensions_and_embed(wanted - count);
    return;
  }
  std::vector<size_t> named;
  while (!words.empty()) named.push_back(words.variable());
  if (name == "rename") return shape.map_space_dimensions(permutation(named));
  if (name == "forget") return shape.unconstrain(Variable(named.at(0)));
  const Variable first(named.at(0)), second(named.at(1));
  if (name == "expand") {
    shape.unconstrain(second);
    shape.expand_space_dimension(first, 1);
    shape.remove_space_dimensions(Variables_Set(second));
  } else {
    shape.fold_space_dimensions(Variables_Set(second), first);
    shape.add_space_dimensions_and_embed(1);
  }
  insert_last(shape, second.id());
}

template <class T>
void combine(T& shape, std::string_view name, const T& other) {
  if (name == "join") return shape.upper_bound_assign(other);
  if (name == "meet") return shape.intersection_assign(other);
  // The library widens and narrows into the later of the two values.
  T later = other;
  if (name == "widen") {
    later.widening_assign(shape);
  } else if constexpr (!is_grid && !is_polyhedron) {
    later.CC76_narrowing_assign(shape);
  }
  shape.m_swap(later);
}

int main() {
  Values<Shape> values;
  return serve([&](std::string_view name, Words& words, Stopwatch& stopwatch) -> std::string {
    if (name == "hello") return std::string("1 PPL ") + version() + " " NAME_OF(SHAPE);
    if (name == "supports") {
      return std::string("top bottom assume assume-congruence assign assign-relation assign-between assign-form "
                         "substitute substitute-relation substitute-between substitute-form wrap forget rename "
                         "resize expand fold join meet widen facts leq decide bounds") +
             (is_grid || is_polyhedron ? "" : " narrow");
    }
    const size_t first = words.number();
    if (name == "facts") return facts(values.at(first), stopwatch);
    if (name == "decide") return decide(values.at(first), words, stopwatch);
    if (name == "bounds") {
      const Linear_Expression form = expression(words);
      return stopwatch.time([&] { return bounds(values.at(first), form); });
    }
    if (name == "leq") {
      const Shape &below = values.at(first), &above = values.at(words.number());
      // With rounded coefficients the library promises no complete test.
      return stopwatch.time([&] { return above.contains(below); }) ? "true" : rounds<Shape> ? "maybe" : "false";
    }
    if (name == "top" || name == "bottom") {
      const size_t count = words.number();
      values.set(first, stopwatch.time([&] { return Shape(count, name == "top" ? UNIVERSE : EMPTY); }));
      return "";
    }

    Shape shape = values.at(words.number());
    if (name == "assume") {
      while (!words.empty()) {
        const std::string_view word = words.next();
        if (word == "divides") {
          const Congruence guard = congruence(words);
          stopwatch.time([&] { shape.refine_with_congruence(guard); });
        } else {
          const Constraint guard = constraint(word, words);
          stopwatch.time([&] { shape.refine_with_constraint(guard); });
        }
      }
    } else if (name.substr(0, 6) == "assign") {
      update(shape, true, name.substr(6), words, stopwatch);
    } else if (name.substr(0, 10) == "substitute") {
      update(shape, false, name.substr(10), words, stopwatch);
    } else if (name == "wrap") {
      const Variables_Set wrapped{Variable(words.variable())};
      const auto width = static_cast<Bounded_Integer_Type_Width>(words.number());
      const auto sign = words.next() == "signed" ? SIGNED_2_COMPLEMENT : UNSIGNED;
      stopwatch.time([&] { shape.wrap_assign(wrapped, width, sign, OVERFLOW_WRAPS); });
    } else if (name == "join" || name == "meet" || name == "widen" || name == "narrow") {
      const Shape& other = values.at(words.number());
      stopwatch.time([&] { combine(shape, name, other); });
    } else {
      stopwatch.time([&] { rearrange(shape, name, words); });
    }
    values.set(first, std::move(shape));
    return "";
  });
}
