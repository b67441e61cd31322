using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// The bounds that a stage's folded rows put on its variables and slacks. Each is the tightest of its rows, and that
/// row gets the variable's reduced cost for its dual.
/// </summary>
internal sealed class FoldedBounds
{
    /// <summary>A reduced cost below this share of its terms is rounding, and gives no row a dual.</summary>
    private const double Rounding = 1e-13;

    /// <summary>Stands for a bound that is declared, and so is no row's.</summary>
    private const int Declared = -1;

    private readonly FoldedRow[] rows;
    private readonly Cell[] sides;
    private readonly Target[] targets;
    private readonly int[] sure, random;

    // The targets whose bounds cross by most, in the entries that every scenario shares and in the others.
    private Crossing sureCrossing, randomCrossing;

    /// <param name="folded">The rows, in the order of their variables.</param>
    /// <param name="rightSides">The cells of all the stage's rows.</param>
    /// <param name="lower">The declared bounds, which become such as show which bounds are finite or equal.</param>
    /// <param name="upper">The same above.</param>
    public FoldedBounds(FoldedRow[] folded, Cell[] rightSides, double[] lower, double[] upper)
    {
        rows = folded;
        sides = rightSides;
        List<Target> found = [];
        List<int> sureTargets = [], randomTargets = [];
        for (int first = 0, end; first < rows.Length; first = end)
        {
            var j = rows[first].Variable;
            var (hasLower, hasUpper) = (double.IsFinite(lower[j]), double.IsFinite(upper[j]));
            var (isFixed, varies) = (lower[j] == upper[j], false);
            for (end = first; end < rows.Length && rows[end].Variable == j; end++)
            {
                hasLower |= rows[end].LimitsBelow;
                hasUpper |= rows[end].LimitsAbove;
                isFixed |= rows[end].LimitsBelow && rows[end].LimitsAbove;
                varies |= sides[rows[end].Row].Varies;
            }

            (varies ? randomTargets : sureTargets).Add(found.Count);
            found.Add(new Target(j, first, end, lower[j], upper[j]));
            lower[j] = hasLower ? 1 : double.NegativeInfinity;
            upper[j] = isFixed ? 1 : hasUpper ? 2 : double.PositiveInfinity;
        }

        targets = [.. found];
        sure = [.. sureTargets];
        random = [.. randomTargets];
    }

    public bool Varies => random.Length > 0;

    /// <summary>Whether two bounds cross by more than rounding, so that nothing is feasible.</summary>
    public bool AreCrossed => Worst.Violation > LinearCheck.ToleratedViolation;

    private Crossing Worst => sureCrossing.Violation >= randomCrossing.Violation ? sureCrossing : randomCrossing;

    /// <summary>Sets the bounds that vary with the scenario, or the others. False if a side is not finite.</summary>
    public bool Load(StandardProgram program, int scenario, bool varying)
    {
        ref var worst = ref varying ? ref randomCrossing : ref sureCrossing;
        worst = default;
        double check = 0;
        foreach (var t in varying ? random : sure)
        {
            ref var target = ref targets[t];
            var (lower, upper) = (target.DeclaredLower, target.DeclaredUpper);
            (target.Below, target.Above) = (Declared, Declared);
            for (var k = target.First; k < target.End; k++)
            {
                var bound = sides[rows[k].Row][scenario] / rows[k].Factor;
                check += bound;
                if (rows[k].LimitsBelow && bound > lower)
                    (lower, target.Below) = (bound, k);
                if (rows[k].LimitsAbove && bound < upper)
                    (upper, target.Above) = (bound, k);
            }

            if (lower > upper)
            {
                // The row with the smaller factor is missed by less, and gives way.
                var (below, above) = (Firmness(target.Below), Firmness(target.Above));
                var violation = (lower - upper) * Math.Min(below, above);
                if (violation > worst.Violation)
                    worst = new Crossing(t, violation, Math.Min(below, above));
                (lower, upper) = below > above ? (lower, lower) : (upper, upper);
            }

            program.SetBounds(target.Variable, lower, upper);
        }

        return double.IsFinite(check);
    }

    /// <summary>Writes the ray that proves crossed bounds infeasible, and returns the violation.</summary>
    public double WriteCrossing(double[] ray)
    {
        var (target, violation, multiplier) = Worst;
        Array.Clear(ray);
        Attribute(targets[target].Below, multiplier, ray);
        Attribute(targets[target].Above, -multiplier, ray);
        return violation;
    }

    /// <summary>
    /// Adds the duals of the folded rows, which follow from the others' and from the cost's gradient.
    /// </summary>
    public void AddDuals(StandardProgram program, ReadOnlySpan<double> gradient, double[] keptDuals, double[] duals)
    {
        var (_, starts, entryRows, values) = program.Matrix.ByColumn;
        var n = program.ColumnCount;
        foreach (ref readonly var target in targets.AsSpan())
        {
            var j = target.Variable;
            var reduced = j >= n ? -keptDuals[j - n] : gradient.IsEmpty ? 0 : gradient[j];
            var terms = Math.Abs(reduced);
            for (int k = j < n ? starts[j] : 0, end = j < n ? starts[j + 1] : 0; k < end; k++)
            {
                var term = keptDuals[entryRows[k]] * values[k];
                reduced -= term;
                terms += Math.Abs(term);
            }

            if (Math.Abs(reduced) > Rounding * terms)
                Attribute(reduced > 0 ? target.Below : target.Above, reduced, duals);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Attribute(int source, double reducedCost, double[] duals)
    {
        if (source != Declared)
            duals[rows[source].Row] += reducedCost / rows[source].Factor;
    }

    private double Firmness(int source) => source == Declared ? double.MaxValue : Math.Abs(rows[source].Factor);

    /// <summary>A variable with a run of folded rows, of which two now give its bounds.</summary>
    private record struct Target(int Variable, int First, int End, double DeclaredLower, double DeclaredUpper)
    {
        public int Below { get; set; }

        public int Above { get; set; }
    }

    /// <summary>Bounds that cross, and the multiple of their difference that is the violation of a row.</summary>
    private readonly record struct Crossing(int Target, double Violation, double Multiplier);
}
