using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Linear.Scaling;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>
/// Finds units for the variables, rows and cost of a second stage, in which its numbers are alike in size. To a
/// solver's tolerances, a variable in grams beside others in kilotonnes would seem to change nothing, and would stay
/// where it is.
/// </summary>
/// <remarks>
/// The units depend on the model alone, so every block has the same. An entry that holds data counts with its typical
/// value. One that holds x counts with its value where x is about 1, or as near to that as its bounds allow.
/// </remarks>
internal sealed class StageUnits
{
    /// <summary>
    /// A linear stage is solved as it is written while its variables and rows have sizes in this range. The simplex
    /// method's tolerance of 1e-9 is then small beside the least, and not yet lost in the rounding of the largest.
    /// </summary>
    private const double LeastPlainSize = 1.0 / 16, LargestPlainSize = 1 << 20;

    /// <summary>The fractional parts of its multiples differ, so that no terms in x or y cancel by symmetry.</summary>
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>
    /// A term yᵖ overshoots the size of y by p times the error in it. Going this share of the way converges up to p =
    /// 5.
    /// </summary>
    private const double Damping = 1.0 / 3;

    /// <summary>
    /// So many damped passes bring a size that is off by 1e9 to within a factor of 2, which ends them.
    /// </summary>
    private const int MostPasses = 12;

    private readonly StageForm form;
    private readonly StageSample sample;
    private readonly (int Row, int Column, Node Value)[] diagonal;
    private readonly double[] probe, sidesAtZero, sidesAtProbe;

    private StageUnits(StageForm form, Model model)
    {
        this.form = form;
        diagonal = Array.FindAll(form.Hessian, entry => entry.Row == entry.Column);
        Node[] entries = [.. form.Matrix, .. form.Costs, .. form.RightSides, .. diagonal.Select(entry => entry.Value)];
        sample = new StageSample(entries, model.Scenarios!);

        double[] lower = [.. model.Variables.SelectMany(variable => variable.Lower)];
        double[] upper = [.. model.Variables.SelectMany(variable => variable.Upper)];
        probe = new double[lower.Length];
        sidesAtZero = SidesAt(probe);
        for (var j = 0; j < probe.Length; j++)
            probe[j] = Math.Clamp(1 + Uneven(j), lower[j], upper[j]);
        sidesAtProbe = SidesAt(probe);
    }

    /// <summary>The units to solve a stage in; null if its own will do.</summary>
    public static ProgramUnits? For(StageForm form, Model model)
    {
        var finder = new StageUnits(form, model);
        var sizes = finder.FitAt(form.Start);
        if (form.Kind == StageKind.Smooth)
            return finder.SelfConsistent(sizes);

        // With x in its costs a linear stage may be regularised, and is then quadratic.
        static bool IsPlain(double size) => size is >= LeastPlainSize and <= LargestPlainSize;
        var isPlain = form is { Kind: StageKind.Linear, HasDecisionInCosts: false }
            && Array.TrueForAll(sizes.Variables, IsPlain) && Array.TrueForAll(sizes.Rows, IsPlain);
        return isPlain ? null : sizes.Over(EquilibratedSolver.TypicalSize);
    }

    /// <summary>The same stage, with its variables, rows and cost counted in their units.</summary>
    public static SecondStage Restate(SecondStage stage, ProgramUnits units)
    {
        var graph = new Graph();
        Node? Counted(Node node, Node[] _) =>
            node.Operation == Leaf.SecondStageVariable ? units.Variables[node.Index] * graph.Copy(node, []) : null;
        var roots = graph.Import([.. Model.Roots(stage.Objective, stage.Constraints)], Counted);

        List<Variable> variables = [];
        var first = 0;
        double[] Count(double[] amounts) => [.. amounts.Select((amount, k) => amount / units.Variables[first + k])];
        foreach (var variable in stage.Variables)
        {
            var (lower, upper, start) = (Count(variable.Lower), Count(variable.Upper), Count(variable.Start));
            variables.Add(variable with { Lower = lower, Upper = upper, Start = start });
            first += variable.Size;
        }

        Constraint InUnit(Constraint row, int i) =>
            row with { Left = 1 / units.Rows[i] * row.Left, Right = 1 / units.Rows[i] * row.Right };
        Constraint[] constraints = [.. Model.WithSides(stage.Constraints, roots).Select(InUnit)];
        return stage with { Variables = variables, Objective = 1 / units.Cost * roots[0], Constraints = constraints };
    }

    /// <summary>A number between 0 and 1 that differs for each index.</summary>
    private static double Uneven(int index) => (index + 1) * GoldenRatio % 1;

    private double[] SidesAt(double[] x)
    {
        sample.MoveTo(x, form.Start);
        return Array.ConvertAll(form.RightSides, side => sample[side]);
    }

    private ProgramUnits FitAt(double[] y)
    {
        sample.MoveTo(probe, y);
        var fit = new UnitFit(form.Rows.Length, y.Length);
        for (var j = 0; j < y.Length; j++)
        {
            for (var k = form.Pattern.Starts[j]; k < form.Pattern.Starts[j + 1]; k++)
                fit.AddCoefficient(form.Pattern.Rows[k], j, sample[form.Matrix[k]]);
            fit.AddCost(j, sample[form.Costs[j]]);
            fit.AddLimit(j, form.Lower[j]);
            fit.AddLimit(j, form.Upper[j]);
        }

        // Curvature stops a variable at about its slope over that curvature.
        foreach (var (_, j, curvature) in diagonal)
        {
            fit.AddCurvature(j, sample[curvature]);
            fit.AddLimit(j, sample[form.Costs[j]] / sample[curvature]);
        }

        for (var i = 0; i < form.Rows.Length; i++)
        {
            fit.AddSide(i, sidesAtZero[i], IsFirm(i) ? SizeClue.Firm : SizeClue.Limit);
            fit.AddSide(i, sidesAtProbe[i] - sidesAtZero[i], SizeClue.Guess);
        }

        return fit.Solve();
    }

    /// <summary>
    /// Whether a side, apart from its terms in x, is data or makes y move, and so is no mere stand-in.
    /// </summary>
    private bool IsFirm(int row) => Sheet.Varies(form.RightSides[row]) || form.Rows[row].Relation switch
    {
        Relation.AtLeast => sidesAtZero[row] > 0,
        Relation.AtMost => sidesAtZero[row] < 0,
        _ => true,
    };

    /// <summary>
    /// A smooth stage's entries are derivatives, which at its start may be 0 or huge. They are taken instead at about
    /// one unit from there, for the units that this in turn comes nearest to giving.
    /// </summary>
    private ProgramUnits SelfConsistent(ProgramUnits first)
    {
        var sizes = first.Variables;
        var (best, leastChange) = (first, double.PositiveInfinity);
        for (var pass = 0; pass < MostPasses && leastChange > 1; pass++)
        {
            var fit = FitAt([.. sizes.Select(AwayFromStart)]);
            double[] ratios = [.. fit.Variables.Zip(sizes, (fitted, size) => fitted / size)];
            var change = ratios.Select(ratio => Math.Abs(Math.Log2(ratio))).DefaultIfEmpty().Max();
            if (change < leastChange)
                (best, leastChange) = (fit, change);
            sizes = [.. sizes.Zip(ratios, (size, ratio) => size * Math.Pow(ratio, Damping))];
        }

        return best;
    }

    /// <summary>
    /// A value of a variable that is somewhat less than a size from its start, on the side with more room.
    /// </summary>
    private double AwayFromStart(double size, int j)
    {
        var (below, above) = (form.Start[j] - form.Lower[j], form.Upper[j] - form.Start[j]);
        var distance = (1 + Uneven(j)) / 2 * Math.Min(size, Math.Max(below, above));
        return form.Start[j] + (above >= below ? distance : -distance);
    }
}
