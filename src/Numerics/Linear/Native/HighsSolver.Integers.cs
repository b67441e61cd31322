using System.Runtime.InteropServices;

namespace CompositeOpt.Numerics.Linear.Native;

/// <summary>What is asked of HiGHS's branch and cut.</summary>
/// <param name="RelativeGap">The gap at which it ends, relative to the objective.</param>
/// <param name="AbsoluteGap">The gap at which it ends whatever the objective.</param>
/// <param name="Tolerance">How far a row may be missed, and an integer column lie from a whole number.</param>
internal sealed record SearchSettings(double RelativeGap, double AbsoluteGap, double Tolerance)
{
    /// <summary>A feasible point to begin with, if one is known.</summary>
    public double[]? Start { get; init; }

    public int NodeLimit { get; init; } = int.MaxValue;

    /// <summary>
    /// HiGHS asks whether to stop only between nodes and rounds of cuts, but reads its clock oftener.
    /// </summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Hears of each better point, and of the bound and the nodes between those. It must not throw.</summary>
    public Action<MixedSolution>? OnProgress { get; init; }
}

// Mixed-integer programs.
internal sealed unsafe partial class HighsSolver
{
    private const int ImprovingSolution = 4, SearchInterrupt = 6;
    private const int IntegerColumn = 1, FeasibleSolution = 2;

    /// <summary>
    /// What HiGHS drops by default. That also clears rounding out of its cuts, so it is lowered only for a program that
    /// has such entries of its own.
    /// </summary>
    private const double UsuallyDroppedEntry = 1e-9;

    /// <summary>Runs HiGHS's branch and cut on this thread. If it is cancelled, it returns what it has.</summary>
    public MixedSolution Search(MixedProgram program, SearchSettings settings, CancellationToken cancellation)
    {
        var (cost, lower, upper, a, rowLower, rowUpper) = program.Relaxation;
        if (Array.Exists(program.Integers, j => lower[j] > upper[j]))
            return MixedSolution.None with { Status = LinearStatus.Infeasible };

        using var highs = Highs_create();
        Configure(highs, settings);
        if (Array.Exists(a.Values, entry => Math.Abs(entry) is > DroppedEntry and <= UsuallyDroppedEntry))
            Highs_setDoubleOptionValue(highs, "small_matrix_value", DroppedEntry);
        var kinds = new int[cost.Length];
        foreach (var j in program.Integers)
            kinds[j] = IntegerColumn;
        var loaded = Highs_passMip(highs, cost.Length, a.RowCount, a.Values.Length, ByColumns, Minimize, program.Offset,
            cost, lower, upper, rowLower, rowUpper, a.Starts, a.Rows, a.Values, kinds);
        if (loaded == Error)
            return MixedSolution.None;
        if (settings.Start is { } start)
            Highs_setSolution(highs, start, null, null, null);

        using var watcher = new GCHandle<Watcher>(new Watcher(cost.Length, settings.OnProgress, cancellation));
        Highs_setCallback(highs, &OnSearch, (int*)GCHandle<Watcher>.ToIntPtr(watcher));
        Highs_startCallback(highs, ImprovingSolution);
        Highs_startCallback(highs, SearchInterrupt);
        Highs_run(highs);
        return EndOf(highs, cost.Length);
    }

    private void Configure(Handle highs, SearchSettings settings)
    {
        Highs_setStringOptionValue(highs, "output_flag", "false");
        Highs_setStringOptionValue(highs, "presolve", Presolves ? "on" : "off");
        Highs_setIntOptionValue(highs, "presolve_rule_off", ParallelRowsAndColumns);
        Highs_setStringOptionValue(highs, "threads", "1");
        Highs_setDoubleOptionValue(highs, "mip_rel_gap", settings.RelativeGap);
        Highs_setDoubleOptionValue(highs, "mip_abs_gap", settings.AbsoluteGap);
        Highs_setDoubleOptionValue(highs, "mip_feasibility_tolerance", settings.Tolerance);
        Highs_setIntOptionValue(highs, "mip_max_nodes", settings.NodeLimit);
        if (settings.TimeLimit is { } limit)
            Highs_setDoubleOptionValue(highs, "time_limit", limit.TotalSeconds);
    }

    private static MixedSolution EndOf(Handle highs, int columns)
    {
        var status = Highs_getModelStatus(highs) switch
        {
            Optimal => LinearStatus.Optimal,
            Infeasible => LinearStatus.Infeasible,
            Unbounded or UnboundedOrInfeasible => LinearStatus.Unbounded,
            _ => LinearStatus.Failed,
        };
        var hasFigures = Highs_getInt64InfoValue(highs, "mip_node_count", out var nodes) == 0 && nodes >= 0;
        if (!hasFigures)
            return MixedSolution.None with { Status = status };

        Highs_getDoubleInfoValue(highs, "mip_dual_bound", out var bound);
        Highs_getIntInfoValue(highs, "primal_solution_status", out var solutionStatus);
        if (solutionStatus != FeasibleSolution)
            return new MixedSolution(status, double.PositiveInfinity, null, bound, nodes);
        var point = new double[columns];
        Highs_getSolution(highs, point, null, null, null);
        return new MixedSolution(status, Highs_getObjectiveValue(highs), point, bound, nodes);
    }

    [UnmanagedCallersOnly]
    private static void OnSearch(int kind, void* message, void* progress, int* reply, int* watcher)
    {
        var target = GCHandle<Watcher>.FromIntPtr((nint)watcher).Target;
        target.Hear(kind, progress);
        if (kind == SearchInterrupt)
            *reply = target.IsCancelled ? 1 : 0;
    }

    [LibraryImport(Library)]
    private static partial int Highs_passMip(
        Handle highs, int columns, int rows, int entries, int format, int sense, double offset, double[] cost,
        double[] lower, double[] upper, double[] rowLower, double[] rowUpper, int[] starts, int[] indices,
        double[] values, int[] kinds);

    [LibraryImport(Library)]
    private static partial void Highs_setSolution(
        Handle highs, double[] point, double[]? activities, double[]? reducedCosts, double[]? duals);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void Highs_getDoubleInfoValue(Handle highs, string name, out double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Highs_getInt64InfoValue(Handle highs, string name, out long value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void* Highs_getCallbackDataOutItem(void* progress, string name);

    /// <summary>What the callbacks of one search share.</summary>
    private sealed class Watcher(int columns, Action<MixedSolution>? onProgress, CancellationToken cancellation)
    {
        private MixedSolution state = MixedSolution.None;

        public bool IsCancelled => cancellation.IsCancellationRequested;

        public void Hear(int kind, void* progress)
        {
            if (onProgress is null)
                return;
            if (kind == ImprovingSolution)
            {
                var point = new ReadOnlySpan<double>(Highs_getCallbackDataOutItem(progress, "mip_solution"), columns);
                var objective = *(double*)Highs_getCallbackDataOutItem(progress, "objective_function_value");
                state = state with { Objective = objective, Point = point.ToArray() };
            }
            else
            {
                var bound = *(double*)Highs_getCallbackDataOutItem(progress, "mip_dual_bound");
                var nodes = *(long*)Highs_getCallbackDataOutItem(progress, "mip_node_count");
                state = state with { Bound = bound, Nodes = nodes };
            }

            onProgress(state);
        }
    }
}
