// The line protocol for adapters in C++: reading words, and the loop that answers requests.
#pragma once

#include <gmpxx.h>

#include <chrono>
#include <cstdio>
#include <iostream>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// A fault of the adapter or of the request. Any other exception counts as the library's.
struct Slip {
  std::string why;
};

// The words of one request.
class Words {
 public:
  explicit Words(std::string_view line) : rest(line) {}

  bool empty() const { return rest.empty(); }

  std::string_view next() {
    if (rest.empty()) throw Slip{"the request ends too soon"};
    const std::string_view word = rest.substr(0, rest.find(' '));
    rest.remove_prefix(std::min(rest.size(), word.size() + 1));
    return word;
  }

  mpz_class integer() { return mpz_class(std::string(next())); }
  size_t number() { return std::stoul(std::string(next())); }
  size_t variable() { return index(next()); }

  // The number of a variable such as `x2`.
  static size_t index(std::string_view word) { return std::stoul(std::string(word.substr(1))); }

 private:
  std::string_view rest;
};

// Adds up the time spent in the library, without that of reading and writing.
class Stopwatch {
 public:
  template <class Work>
  auto time(Work work) {
    struct Lap {
      std::chrono::nanoseconds& total;
      std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
      ~Lap() { total += std::chrono::steady_clock::now() - start; }
    } lap{total};
    return work();
  }

  std::chrono::nanoseconds total{0};
};

// `constant + coefficient(0) * x0 + …` in prefix form, after a space.
template <class Coefficient>
std::string sum_text(size_t variables, Coefficient coefficient, const mpz_class& constant) {
  std::string text;
  for (size_t at = 0; at < variables; ++at) {
    const mpz_class factor = coefficient(at);
    if (factor != 0) text += " + * " + factor.get_str() + " x" + std::to_string(at);
  }
  return text + " " + constant.get_str();
}

// Calls `answer(name, words, stopwatch)` for each request, and writes what it returns after `ok`.
template <class Answer>
int serve(Answer answer) {
  std::ios::sync_with_stdio(false);
  for (std::string line; std::getline(std::cin, line);) {
    std::string reply;
    try {
      Words words(line);
      Stopwatch stopwatch;
      const std::string_view name = words.next();
      reply = "ok " + answer(name, words, stopwatch);
      if (stopwatch.total.count() > 0) reply += " @" + std::to_string(stopwatch.total.count());
    } catch (const Slip& slip) {
      reply = "error " + slip.why;
    } catch (const std::exception& exception) {
      reply = std::string("raised ") + exception.what();
      for (char& c : reply) c = c == '\n' ? ' ' : c;
    }
    std::puts(reply.c_str());
    std::fflush(stdout);
  }
  return 0;
}

// The abstract values, by their numbers.
template <class Value>
class Values {
 public:
  Value& at(size_t number) {
    const auto found = values.find(number);
    if (found == values.end()) throw Slip{"there is no value " + std::to_string(number)};
    return found->second;
  }

  void set(size_t number, Value&& value) { values.insert_or_assign(number, std::move(value)); }

 private:
  std::map<size_t, Value> values;
};

// A linear expression, for libraries that take no trees.
struct Linear {
  std::map<size_t, mpz_class> coefficients;
  mpz_class constant;

  static Linear read(Words& words) {
    const std::string_view word = words.next();
    Linear sum;
    if (word == "*") {
      const mpz_class factor = words.integer();
      sum.add(factor, read(words));
    } else if (word == "+" || word == "-") {
      sum = read(words);
      sum.add(word == "+" ? 1 : -1, read(words));
    } else if (word[0] == 'x') {
      sum.coefficients[Words::index(word)] = 1;
    } else {
      sum.constant = mpz_class(std::string(word));
    }
    return sum;
  }

  void add(const mpz_class& factor, const Linear& other) {
    for (const auto& [variable, coefficient] : other.coefficients) coefficients[variable] += factor * coefficient;
    constant += factor * other.constant;
  }
};
