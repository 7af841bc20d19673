#include "sundials/vectors/block_vector.hpp"

#include <algorithm>
#include <initializer_list>
#include <vector>

namespace obrechkoff::detail {
namespace {

// A user's solver may destroy its clones after the integrator, so destruction never touches the space.
struct BlockContent {
  NVectorSpace* space;
  std::vector<NVector> owned;
  Parts parts;
};

BlockContent& content(N_Vector block) { return *static_cast<BlockContent*>(block->content); }

void note_lack_of_memory(NVectorSpace& space) {
  space.faults.note_fatal(OBR_MEM_FAIL, "could not allocate a vector");
}

// No exception may pass through the C frames of a solver.
template <class Work>
void guarded(std::initializer_list<N_Vector> blocks, const Work& work) noexcept {
  NVectorSpace& space = *content(*blocks.begin()).space;
  if (std::any_of(blocks.begin(), blocks.end(), [](N_Vector block) { return parts_of(block).empty(); }))
    return note_lack_of_memory(space);
  space.faults.guard([&] { work(space); });
}

// z = formula(e, x, y)
template <class Formula>
void map(N_Vector x, N_Vector y, N_Vector z, const Formula& formula) {
  guarded({x, y, z}, [&](NVectorSpace& space) {
    for (std::size_t i = 0; i < parts_of(z).size(); ++i) {
      const NVector& a = parts_of(x)[i];
      const NVector& b = parts_of(y)[i];
      const NVector& out = parts_of(z)[i];
      space.sweep([&](auto& e) { e.set(out, formula(e, e.get(a), e.get(b))); });
    }
  });
}

// out[k] is the mean over all parts of what formula(e, x, others[k]) adds. One reduction serves all.
template <class Formula>
void means(N_Vector x, const N_Vector* others, std::span<double> out, const Formula& formula) {
  bool done = false;
  guarded({x}, [&](NVectorSpace& space) {
    const Parts a = parts_of(x);
    for (std::size_t k = 0; k < out.size(); ++k) {
      const Parts b = parts_of(others[k]);
      if (b.empty()) return note_lack_of_memory(space);
      out[k] = space.partial_sweep<1>([&](auto& e) {
        for (std::size_t i = 0; i < a.size(); ++i) formula(e, e.get(a[i]), e.get(b[i]));
      })[0] / static_cast<double>(a.size());
    }
    space.total(out);
    done = true;
  });
  if (!done) std::fill(out.begin(), out.end(), NAN);
}

int inner_products(int count, N_Vector x, N_Vector* others, double* out) {
  means(x, others, {out, static_cast<std::size_t>(count)},
        [](auto& e, const auto& u, const auto& v) { e.add_product(0, u, v); });
  return 0;
}

void fill(BlockContent& block, std::size_t count) {
  block.owned.resize(count);
  for (NVector& part : block.owned) part = block.space->vector();
  block.parts = block.owned;
}

Owned<N_Vector> make_shell(SUNContext context);

// N_VClone crashes on null in 6.4.1, so what could be made is returned. It is only fit to be destroyed, or to
// be cloned by a solver that does not know.
N_Vector clone_block(N_Vector block) noexcept {
  const auto* original = static_cast<BlockContent*>(block->content);
  Owned<N_Vector> copy;
  try {
    copy = make_shell(block->sunctx);
    if (original == nullptr) return copy.release();
    copy->content = new BlockContent{original->space, {}, {}};
    fill(content(copy.get()), original->parts.size());
  } catch (...) {
    if (original != nullptr) note_lack_of_memory(*original->space);
  }
  return copy.release();
}

// Inner products are means, so that a 2-norm is a root mean square and needs no global length.
void install(N_Vector_Ops ops) {
  ops->nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUSTOM; };
  ops->nvclone = clone_block;
  ops->nvdestroy = [](N_Vector block) {
    delete static_cast<BlockContent*>(block->content);
    N_VFreeEmpty(block);
  };
  ops->nvgetlength = [](N_Vector block) {
    return static_cast<sunindextype>(content(block).space->global_size() *
                                     static_cast<double>(parts_of(block).size()));
  };
  ops->nvconst = [](double c, N_Vector z) {
    for (const NVector& part : parts_of(z)) content(z).space->fill(c, part);
  };
  ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    map(x, y, z, [=](auto&, const auto& u, const auto& v) { return u * a + v * b; });
  };
  ops->nvscale = [](double c, N_Vector x, N_Vector z) {
    map(x, x, z, [=](auto&, const auto& u, const auto&) { return u * c; });
  };
  ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) {
    map(x, y, z, [](auto&, const auto& u, const auto& v) { return u * v; });
  };
  ops->nvdiv = [](N_Vector x, N_Vector y, N_Vector z) {
    map(x, y, z, [](auto& e, const auto& u, const auto& v) { return u * e.inverse(v); });
  };
  ops->nvabs = [](N_Vector x, N_Vector z) {
    map(x, x, z, [](auto& e, const auto& u, const auto&) { return e.abs(u); });
  };
  ops->nvinv = [](N_Vector x, N_Vector z) {
    map(x, x, z, [](auto& e, const auto& u, const auto&) { return e.inverse(u); });
  };
  ops->nvaddconst = [](N_Vector x, double c, N_Vector z) {
    map(x, x, z, [=](auto&, const auto& u, const auto&) { return u + c; });
  };
  ops->nvdotprod = [](N_Vector x, N_Vector y) {
    double product = 0;
    inner_products(1, x, &y, &product);
    return product;
  };
  ops->nvdotprodmulti = inner_products;
  ops->nvwrmsnorm = [](N_Vector x, N_Vector w) {
    double square = 0;
    means(x, &w, {&square, 1}, [](auto& e, const auto& u, const auto& v) { e.add_square(0, u * v); });
    return root(square);
  };
  ops->nvmaxnorm = [](N_Vector x) {
    double largest = 0;
    for (const NVector& part : parts_of(x)) largest = std::max(largest, N_VMaxNorm(part));
    return largest;
  };
}

Owned<N_Vector> make_shell(SUNContext context) {
  Owned<N_Vector> block = own(N_VNewEmpty(context), "a vector");
  install(block->ops);
  return block;
}

}  // namespace

Owned<N_Vector> make_block_view(NVectorSpace& space) {
  Owned<N_Vector> block = make_shell(space.context());
  block->content = new BlockContent{&space, {}, {}};
  return block;
}

Owned<N_Vector> make_block(NVectorSpace& space, std::size_t count) {
  Owned<N_Vector> block = make_block_view(space);
  fill(content(block.get()), count);
  return block;
}

void show(N_Vector view, Parts parts) { content(view).parts = parts; }

Parts parts_of(N_Vector block) { return content(block).parts; }

bool is_block_of(N_Vector vector, const NVectorSpace& space) {
  return vector->ops->nvclone == clone_block && vector->content != nullptr && content(vector).space == &space;
}

void check_clones(NVectorSpace& space) {
  if (space.faults.severity() == Faults::severity_of(OBR_MEM_FAIL))
    space.faults.resolve(space.faults.severity());
}

}  // namespace obrechkoff::detail
