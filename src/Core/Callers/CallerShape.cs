using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Sets;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Callers;

/// <summary>Checks a caller's problem, and describes it to the solver.</summary>
internal static class CallerShape
{
    /// <summary>The objective, the inequalities and the equalities, in the order of the rows.</summary>
    public static CompositeFunction[] Rows(CompositeProblem problem) =>
        [problem.Objective, .. problem.Inequalities,
            .. problem.Equalities.Select(equality => new CompositeFunction { Smooth = equality })];

    public static string Name(CompositeProblem problem, int row) =>
        row == 0 ? "Objective"
            : row <= problem.Inequalities.Count ? $"Inequalities[{row - 1}]"
            : $"Equalities[{row - 1 - problem.Inequalities.Count}]";

    public static string DcName(CompositeProblem problem, int row, int k) => $"DcTerms[{k}] of {Name(problem, row)}";

    public static ProblemShape Of(CompositeProblem problem)
    {
        var n = problem.Start.Count;
        double[] Vector(IReadOnlyList<double> entries, string name) =>
            entries.Count == n
                ? [.. entries]
                : throw new InputException($"{name} has {entries.Count} entries, and Start has {n}");

        var hasStart = n > 0 && problem.Start.All(double.IsFinite);
        Require(hasStart, "Start must have at least one entry, and each must be finite");
        var lower = Vector(problem.Lower ?? SlopeArithmetic.Filled(n, double.NegativeInfinity), "Lower");
        var upper = Vector(problem.Upper ?? SlopeArithmetic.Filled(n, double.PositiveInfinity), "Upper");
        for (var j = 0; j < n; j++)
            Require(IsInterval(lower[j], upper[j]), $"no number lies between Lower[{j}] and Upper[{j}]");

        List<LinearRow> linear = [];
        foreach (var (k, constraint) in problem.LinearConstraints.Index())
        {
            var name = $"LinearConstraints[{k}]";
            var slope = SparseVector.Of(Vector(constraint.Coefficients, name));
            Require(slope.IsFinite(), $"{name} has a coefficient that is not finite");
            Require(IsInterval(constraint.Lower, constraint.Upper), $"no number lies between the sides of {name}");
            linear.Add(new LinearRow(slope, constraint.Lower, constraint.Upper, name));
        }

        var rows = Rows(problem);
        foreach (var (row, function) in rows.Index())
        {
            var hasComponents = function.Terms.All(term => term.Components > 0);
            Require(hasComponents && function.DcTerms.All(term => term.Components.Count > 0),
                $"a term of {Name(problem, row)} has no components");
        }

        var isDc = rows.Any(function => function.DcTerms.Count > 0);
        return new ProblemShape
        {
            Start = [.. problem.Start],
            Region = new Polyhedron(lower, upper, linear),
            Rows = [RowKind.Objective, .. problem.Inequalities.Select(_ => RowKind.Inequality),
                .. problem.Equalities.Select(_ => RowKind.Equality)],
            Terms =
            [
                .. rows.SelectMany((function, row) => function.Terms.Select(_ => new Term(row, CutLife.Carried))),
                .. rows.SelectMany((function, row) => function.DcTerms.Select(_ => new Term(row, CutLife.Carried))),
            ],
            IsConvex = problem.IsConvex && !isDc,
            IsDc = isDc,
            NeedsRowsMet = linear.Count > 0,
        };
    }

    /// <summary>Each set with its penalty, which is infinite for a hard one.</summary>
    public static DistancePenalty[] Sets(CompositeProblem problem) => [.. problem.Sets.Select((membership, k) =>
    {
        int[] variables = [.. membership.Variables ?? Enumerable.Range(0, problem.Start.Count)];
        Require(membership.Penalty > 0, $"the penalty of Sets[{k}] must be positive");
        var valid = variables.Distinct().Count(j => j >= 0 && j < problem.Start.Count);
        Require(variables.Length > 0 && valid == variables.Length,
            $"the variables of Sets[{k}] must be distinct indices of Start");
        return new DistancePenalty(new PlacedSet(membership.Set, variables, $"Sets[{k}]"), membership.Penalty);
    })];

    private static bool IsInterval(double lower, double upper) =>
        lower <= upper && lower < double.PositiveInfinity && upper > double.NegativeInfinity;

    private static void Require(bool holds, string complaint)
    {
        if (!holds)
            throw new InputException(complaint);
    }
}
