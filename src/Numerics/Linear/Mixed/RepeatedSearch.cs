using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>
/// Solves a small mixed-integer program again and again with other numbers, with none of a general solver's set-up.
/// </summary>
/// <remarks>
/// It guesses that the optimum lies within a small gap of the relaxation's. Under that guess the reduced costs and the
/// rows fix most columns, and a <see cref="DepthFirstSearch"/> of the rest is quick. A point that it finds bears the
/// guess out, and so is optimal. If there is none, the guess is widened.
/// </remarks>
/// <param name="source">The program.</param>
/// <param name="integers">Its integer columns.</param>
internal sealed class RepeatedSearch(StandardProgram source, int[] integers)
{
    /// <summary>The nodes times the size of their programs after which it gives up: about a call of HiGHS.</summary>
    private const long MostWork = 10_000_000;

    /// <summary>The guesses, as parts of the sum of the sizes of the relaxation's costs.</summary>
    private static readonly double[] Gaps = [0.02, 0.2, double.PositiveInfinity];

    private readonly CheckedSimplex root = new(source);

    /// <summary>Solves the source as it now stands. If that fails, the solution has the best point found.</summary>
    /// <param name="start">The optimal basis of its relaxation.</param>
    /// <param name="cancellation">Stops the search.</param>
    public MixedSolution Solve(Basis start, CancellationToken cancellation)
    {
        root.Basis = start;
        if (root.Solve(cancellation) != LinearStatus.Optimal)
            return MixedSolution.None;
        var isWhole = Array.TrueForAll(integers, j => IsWhole(root.Point[j]));
        if (isWhole && Checked(root.Point, isLeast: true, nodes: 1) is { } whole)
            return whole;

        var isInteger = new bool[source.ColumnCount];
        Array.ForEach(integers, j => isInteger[j] = true);
        ImpliedIntegers.Mark(source, isInteger);
        var step = ObjectiveStep.Of(source, isInteger);
        double size = 0;
        for (var j = 0; j < isInteger.Length; j++)
            size += Math.Abs(source.Cost[j] * root.Point[j]);

        var (workLeft, nodes) = (MostWork, 1L);
        foreach (var gap in size > 0 ? Gaps : Gaps[^1..])
        {
            var room = double.IsFinite(gap) ? (gap * size) + step : gap;
            if (Reduce(isInteger, room) is not { } reduced)
                continue;
            var program = reduced.Program;
            if (reduced.IsInteger.Where((integer, j) => integer && double.IsInfinity(program.Lower[j])).Any())
                return MixedSolution.None;

            var workPerNode = 1 + program.Matrix.ByColumn.Values.Length + program.Lower.Length;
            var allowed = workLeft / workPerNode;
            var search = new DepthFirstSearch(reduced, step)
            {
                Cutoff = root.Objective + room,
                NodesLeft = allowed,
            };
            var isComplete = search.Run(cancellation);
            nodes += allowed - search.NodesLeft;
            workLeft = search.NodesLeft * workPerNode;
            if (search.Best is { } best)
                return Checked(best, isComplete, nodes) ?? MixedSolution.None;
            if (!isComplete)
                return MixedSolution.None with { Nodes = nodes };
        }

        return MixedSolution.None with { Status = LinearStatus.Infeasible, Nodes = nodes };
    }

    private static bool IsWhole(double value) => Math.Abs(value - Math.Round(value)) <= DualSimplex.PrimalTolerance;

    /// <summary>
    /// The program of the points whose cost is within some room of the relaxation's; null if none is.
    /// </summary>
    private ReducedProgram? Reduce(bool[] isInteger, double room)
    {
        var bounds = new Propagator(source, isInteger);
        bounds.NarrowByReducedCosts(root.State, room);
        var isFeasible = bounds.Propagate();
        for (var j = 0; j < isInteger.Length; j++)
            isFeasible &= bounds.Lower[j] <= bounds.Upper[j];
        return isFeasible ? new ReducedProgram(source, isInteger, bounds) : null;
    }

    /// <summary>A point as a solution, with its integers rounded; null if it then misses the source's rows.</summary>
    private MixedSolution? Checked(double[] found, bool isLeast, long nodes)
    {
        double[] point = [.. found];
        Array.ForEach(integers, j => point[j] = Math.Round(point[j]) + 0.0);
        var program = source.ToLinearProgram();
        if (!LinearCheck.IsFeasible(program, point))
            return null;
        var cost = Dense.Dot(program.Cost, point);
        var status = isLeast ? LinearStatus.Optimal : LinearStatus.Failed;
        return new(status, cost, point, isLeast ? cost : root.Objective, nodes);
    }
}
