using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Callers;

/// <summary>
/// A caller's h(f¹ − f²) as the convex term h(F̄) of Algorithm 3. With one component, h need not be monotone: the
/// component lies between f¹ less the linearisation of f² and the linearisation of f¹ less f², and the term is the
/// larger of h at those two bounds.
/// </summary>
internal sealed class CallerDcTerm(DcComposition term, string name)
{
    /// <summary>A part may lie below its tangent by this share of the numbers involved, and still be convex.</summary>
    private const double Rounding = 1e-8;

    /// <summary>The cut at a probe's point; or that cut carried to a new centre, with its value there.</summary>
    public Cut CutAt(int index, Probe probe, double[]? newCentre, double[]? anchor)
    {
        var point = probe.Point;
        var count = term.Components.Count;
        double[] Bounds(bool isUpper) =>
            [.. term.Components.Select(f => Bound(f, isUpper, point, anchor ?? probe.Centre, target: point))];
        var z = Bounds(isUpper: true);
        var (value, weights) = Outer(z);
        if (count == 1 && term.Outer is not null)
        {
            var lower = Bounds(isUpper: false);
            var atLower = Outer(lower);
            if (atLower.Value > value)
            {
                z = lower;
                value = atLower.Value;
                weights = atLower.Weights;
            }
        }

        if (count > 1 && weights.Min() < 0)
        {
            throw new InputException(
                $"the outer function of {name} has several arguments, so it must be nondecreasing, "
                + "but it falls in one");
        }

        // h lies above its tangent at z, and each component is replaced by the bound that its weight keeps convex.
        var target = newCentre ?? point;
        var newAnchor = anchor ?? newCentre ?? probe.Centre;
        var slope = new double[point.Length];
        for (var i = 0; i < count; i++)
        {
            var weight = weights[i];
            var bound = Bound(term.Components[i], isUpper: weight >= 0, point, newAnchor, target, slope, weight);
            value += weights[i] * (bound - z[i]);
        }

        return new Cut(index, value, SparseVector.Of(slope));
    }

    /// <summary>Throws if some part lies below its tangent at one end of a chord, at the other end.</summary>
    public void CheckConvexity(Probe chord)
    {
        foreach (var (i, component) in term.Components.Index())
        {
            CheckConvexity(component.First, $"the first part of component {i} of {name}", chord);
            CheckConvexity(component.Second, $"the second part of component {i} of {name}", chord);
        }
    }

    private static void CheckConvexity(ScalarOracle part, string partName, Probe chord)
    {
        foreach (var (from, to) in new[] { (chord.Centre, chord.Point), (chord.Point, chord.Centre) })
        {
            var slope = new double[from.Length];
            var tangent = Tangent(part, from, to, slope, 1);
            var value = Tangent(part, to, to, null, 0);
            if (tangent - value > Rounding * (1 + Math.Abs(value) + SparseVector.Of(slope).Size(from)))
            {
                throw new InputException(FormattableString.Invariant(
                    $"{partName} is declared convex, but is not: it lies {tangent - value:G3} below a tangent"));
            }
        }
    }

    /// <summary>
    /// A bound on a component at a target, with the part that is kept convex cut at a point, and the other at the
    /// anchor. The bound's gradient, times a weight, is added to the slope if one is given.
    /// </summary>
    private static double Bound(
        DcFunction f, bool isUpper, double[] point, double[] anchor, double[] target, double[]? slope = null,
        double weight = 0)
    {
        var (firstAt, secondAt) = isUpper ? (point, anchor) : (anchor, point);
        return Tangent(f.First, firstAt, target, slope, weight) - Tangent(f.Second, secondAt, target, slope, -weight);
    }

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
        if (!double.IsFinite(z.Largest()))
            return (double.NaN, weights);
        return (term.Outer is null ? z.Sum() : term.Outer(z, weights), weights);
    }
}
