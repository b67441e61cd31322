using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Quadratic;

namespace CompositeOpt.Core.Callers;

/// <summary>
/// A caller's h(f¹ − f²) as the convex term h(F̄) of Algorithm 3. With one component, h need not be monotone: the component lies
/// between f¹ less the linearisation of f² and the linearisation of f¹ less f², and the term is the larger of h at those two
/// bounds.
/// </summary>
internal sealed class CallerDcTerm(DcComposition term, string name)
{
    /// <summary>The cut at a probe's point; or that cut carried to a new centre, with its value there.</summary>
    public Cut CutAt(int index, Probe probe, double[]? newCentre, double[]? anchor)
    {
        var (point, target, count) = (probe.Point, newCentre ?? probe.Point, term.Components.Count);
        double[] Bounds(bool isUpper) =>
            [.. term.Components.Select(f => Bound(f, isUpper, point, anchor ?? probe.Centre, point, null, 0))];
        var z = Bounds(isUpper: true);
        var (value, weights) = Outer(z);
        if (count == 1 && term.Outer is not null && Bounds(isUpper: false) is var lower && Outer(lower) is var other
            && other.Value > value)
            (z, value, weights) = (lower, other.Value, other.Weights);
        if (count > 1 && weights.Min() < 0)
            throw new InputException(
                $"the outer function of {name} has several arguments, so it must be nondecreasing, but it falls in one");

        var slope = new double[point.Length];
        for (var i = 0; i < count; i++)
            value += weights[i] * (Bound(term.Components[i], weights[i] >= 0, point, anchor ?? newCentre ?? probe.Centre, target,
                slope, weights[i]) - z[i]);
        return new Cut(index, value, SparseVector.Of(slope));
    }

    /// <summary>Throws if some part lies below its tangent at one end of a chord, at the other end.</summary>
    public void CheckConvexity(Probe chord)
    {
        foreach (var (i, component) in term.Components.Index())
        {
            foreach (var (part, which) in new[] { (component.First, "first"), (component.Second, "second") })
            {
                foreach (var (from, to) in new[] { (chord.Centre, chord.Point), (chord.Point, chord.Centre) })
                {
                    var slope = new double[from.Length];
                    var (tangent, value) = (Tangent(part, from, to, slope, 1), Tangent(part, to, to, null, 0));
                    if (tangent - value > 1e-8 * (1 + Math.Abs(value) + SparseVector.Of(slope).Size(from)))
                    {
                        throw new InputException(FormattableString.Invariant(
                            $"the {which} part of component {i} of {name} is declared convex, but is not: it lies {tangent - value:G3} below a tangent"));
                    }
                }
            }
        }
    }

    /// <summary>
    /// A bound on a component at a target, with the part that is kept convex cut at a point, and the other at the anchor.
    /// </summary>
    private static double Bound(
        DcFunction f, bool isUpper, double[] point, double[] anchor, double[] target, double[]? slope, double weight) =>
        Tangent(f.First, isUpper ? point : anchor, target, slope, weight) - Tangent(
            f.Second, isUpper ? anchor : point, target, slope, -weight);

    private static double Tangent(ScalarOracle part, double[] at, double[] target, double[]? slope, double weight)
    {
        var gradient = new double[at.Length];
        var value = part(at, gradient) + gradient.Dot(new Probe(at, target).Displacement());
        if (slope is not null)
            Dense.Add(slope, weight, gradient);
        return value;
    }

    private (double Value, double[] Weights) Outer(double[] z)
    {
        var weights = SlopeArithmetic.Filled(z.Length, term.Outer is null ? 1 : 0);
        return (!double.IsFinite(z.Largest()) ? double.NaN : term.Outer is null ? z.Sum() : term.Outer(z, weights), weights);
    }
}
