using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse.Smooth;

/// <summary>
/// One scenario's smooth second stage, or its elastic form, as a problem for Core. No other part of a second stage
/// calls Core.
/// </summary>
internal sealed class SmoothOracle : ICompositeOracle
{
    /// <summary>A stage diverges if, at so many times its typical decision, its cost still falls steeply.</summary>
    public const double Divergence = 1e12;

    /// <summary>
    /// Near enough for Newton's method to finish, and within the violation that a second stage may have.
    /// </summary>
    private static readonly SolverOptions Options = new()
    {
        Tolerance = 1e-9,
        FeasibilityTolerance = 1e-8,
        IterationLimit = 1000,
    };

    private readonly SmoothProgram program;
    private readonly int[] linear, curved;
    private readonly bool isElastic;

    public SmoothOracle(SmoothProgram program, double[] start, bool isElastic)
    {
        this.program = program;
        this.isElastic = isElastic;
        var form = program.Form;
        var rows = Enumerable.Range(0, form.Rows.Length).ToArray();
        linear = Array.FindAll(rows, program.IsLinear);
        curved = Array.FindAll(rows, row => !program.IsLinear(row));
        var atZero = program.At(new double[start.Length]);
        LinearRow AsRow(int i)
        {
            var residual = atZero[i + 1];
            var (lower, upper) = program.Sides(i);
            return new(residual.Gradient, lower - residual.Value, upper - residual.Value, form.Rows[i].Origin.Text);
        }

        double[] WithT(double[] values, double t) => isElastic ? [.. values, t] : values;
        Shape = new ProblemShape
        {
            Start = WithT(start, 1),
            Region = new Polyhedron(WithT(form.Lower, 0), WithT(form.Upper, double.PositiveInfinity),
                Array.ConvertAll(linear, AsRow)),
            Rows = [RowKind.Objective, .. curved.Select(_ => RowKind.Inequality)],
            Terms = [],
            Divergence = Divergence,
        };
    }

    public ProblemShape Shape { get; }

    /// <summary>
    /// Where Core's method ends, and whether it took the problem for unbounded. The oracle never waits, so neither does
    /// this.
    /// </summary>
    public (ConvexSolution Found, bool IsDiverging) Solve(CancellationToken cancellation)
    {
        var outcome = new Solver(this, Options, new SolveHooks()).RunAsync(null, cancellation).GetAwaiter().GetResult();
        cancellation.ThrowIfCancellationRequested();
        var duals = new double[program.Form.Rows.Length];
        for (var k = 0; k < linear.Length; k++)
            duals[linear[k]] = -(outcome.Multipliers?.Region[k] ?? 0);
        for (var k = 0; k < curved.Length; k++)
            duals[curved[k]] = -program.Sign(curved[k]) * (outcome.Multipliers?.Rows[k + 1] ?? 0);
        var found = new ConvexSolution(outcome.RowValues[0], outcome.Point, duals);
        return (found, outcome.Status == SolveStatus.Unbounded);
    }

    public Task<EvaluatedPoint> EvaluateAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var at = program.At(point);
        var t = point.Length - 1;
        Tangent Row(int i)
        {
            var sign = program.Sign(i);
            var value = (sign * at[i + 1].Value) - program.Room;
            var indices = at[i + 1].Gradient.Indices;
            var slopes = Array.ConvertAll(at[i + 1].Gradient.Values, slope => sign * slope);
            return isElastic
                ? new(value - point[t], new SparseVector([.. indices, t], [.. slopes, -1]))
                : new(value, new SparseVector(indices, slopes));
        }

        var objective = isElastic ? new Tangent(point[t], new SparseVector([t], [1])) : at[0];
        return Task.FromResult(new EvaluatedPoint(point, [objective, .. curved.Select(Row)], new TermCuts([])));
    }

    public Task<TermCuts> EvaluateLinearisedAsync(Probe probe, Approximation approximation, bool workingSet,
        CancellationToken cancellation) =>
        Task.FromResult(new TermCuts([]));

    public Task<Cut[]> CarryAsync(
        Probe origin, CutSource[] sources, Probe move, Approximation approximation, bool workingSet,
        CancellationToken cancellation) =>
        Task.FromResult<Cut[]>([]);

    public Task<InputException> ExplainUndefinedAsync(
        double[] point, Approximation approximation, CancellationToken cancellation) =>
        Task.FromResult(program.Form.Refusal(
            "a function is undefined at the start of its variables; give them a start, or bounds, inside its domain"));
}
