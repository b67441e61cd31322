using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace CompositeOpt.Numerics.Linear.Native;

/// <summary>The simplex method of HiGHS, through its C interface.</summary>
internal sealed unsafe partial class HighsSolver : ILinearSolver
{
    private const string Library = NativeSolvers.Highs;
    private const int ByColumns = 1, Minimize = 1, Error = -1;
    private const int SimplexInterrupt = 1;
    private const int Empty = 6, Optimal = 7, Infeasible = 8, UnboundedOrInfeasible = 9, Unbounded = 10;

    /// <summary>HiGHS drops entries of the matrix up to this size. It is the least that the option allows.</summary>
    private const double DroppedEntry = 1e-12;

    /// <summary>The bit of the one rule of presolve whose postsolve can print with output_flag off.</summary>
    private const int ParallelRowsAndColumns = 1 << 13;

    private static readonly BasisCodes Codes = new(Basic: 1, AtLower: 0, AtUpper: 2, Free: 3);

    static HighsSolver() => NativeSolvers.Register();

    /// <summary>Whether to presolve, which pays on a large program that has no starting basis.</summary>
    public bool Presolves { get; init; }

    /// <summary>The pivots after which a solve fails.</summary>
    public int PivotLimit { get; init; } = int.MaxValue;

    public LinearSolution Solve(LinearProgram program, Basis? start = null, CancellationToken cancellation = default)
    {
        var a = program.Matrix;
        var (m, n) = (a.RowCount, a.ColumnCount);
        using var highs = Highs_create();

        Highs_setStringOptionValue(highs, "output_flag", "false");
        Highs_setStringOptionValue(highs, "presolve", Presolves ? "on" : "off");
        Highs_setIntOptionValue(highs, "presolve_rule_off", ParallelRowsAndColumns);
        Highs_setIntOptionValue(highs, "simplex_iteration_limit", PivotLimit);
        Highs_setStringOptionValue(highs, "solver", "simplex");
        Highs_setStringOptionValue(highs, "threads", "1");
        Highs_setDoubleOptionValue(highs, "primal_feasibility_tolerance", NativeSolvers.Tolerance);
        Highs_setDoubleOptionValue(highs, "dual_feasibility_tolerance", NativeSolvers.Tolerance);
        Highs_setDoubleOptionValue(highs, "small_matrix_value", DroppedEntry);

        var loaded = Highs_passLp(highs, n, m, a.Values.Length, ByColumns, Minimize, 0,
            program.Cost, program.Lower, program.Upper, program.RowLower, program.RowUpper, a.Starts, a.Rows, a.Values);
        if (loaded == Error)
            return LinearSolution.Without(LinearStatus.Failed);
        if (start is not null)
        {
            var given = Codes.Encode(start, program);
            Highs_setBasis(highs, given, given.AsSpan(n));
        }

        Run(highs, cancellation);
        var status = Highs_getModelStatus(highs) switch
        {
            Optimal or Empty => LinearStatus.Optimal,
            Infeasible => LinearStatus.Infeasible,
            Unbounded or UnboundedOrInfeasible => LinearStatus.Unbounded,
            _ => LinearStatus.Failed,
        };
        if (status != LinearStatus.Optimal)
            return LinearSolution.Without(status);

        var point = new double[n];
        var duals = new double[m];
        var codes = new int[n + m];
        Highs_getSolution(highs, point, null, null, duals);
        Highs_getBasis(highs, codes, codes.AsSpan(n));
        Highs_getIntInfoValue(highs, "simplex_iteration_count", out var pivots);
        var basis = Codes.Decode(codes, n);
        return new LinearSolution(status, Highs_getObjectiveValue(highs), point, duals, basis) { Pivots = pivots };
    }

    private static void Run(Handle highs, CancellationToken cancellation)
    {
        // HiGHS calls back only during the run, so the flag can live on this stack.
        var isCancelled = stackalloc int[] { 0 };
        Highs_setCallback(highs, &OnPivot, isCancelled);
        Highs_startCallback(highs, SimplexInterrupt);
        using (cancellation.Register(() => Volatile.Write(ref *isCancelled, 1)))
            Highs_run(highs);
        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>The first field of the structure <paramref name="reply"/> tells HiGHS whether to stop.</summary>
    [UnmanagedCallersOnly]
    private static void OnPivot(int kind, void* message, void* progress, int* reply, int* isCancelled)
    {
        if (kind == SimplexInterrupt)
            *reply = Volatile.Read(ref *isCancelled);
    }

    [LibraryImport(Library)]
    private static partial void Highs_setCallback(
        Handle highs, delegate* unmanaged<int, void*, void*, int*, int*, void> callback, int* data);

    [LibraryImport(Library)]
    private static partial void Highs_startCallback(Handle highs, int kind);

    [LibraryImport(Library)]
    private static partial Handle Highs_create();

    [LibraryImport(Library)]
    private static partial void Highs_destroy(nint highs);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void Highs_setStringOptionValue(Handle highs, string option, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void Highs_setDoubleOptionValue(Handle highs, string option, double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void Highs_setIntOptionValue(Handle highs, string option, int value);

    [LibraryImport(Library)]
    private static partial int Highs_passLp(
        Handle highs, int columns, int rows, int entries, int format, int sense, double offset,
        double[] cost, double[] lower, double[] upper, double[] rowLower, double[] rowUpper,
        int[] starts, int[] indices, double[] values);

    [LibraryImport(Library)]
    private static partial void Highs_setBasis(Handle highs, ReadOnlySpan<int> columns, ReadOnlySpan<int> rows);

    [LibraryImport(Library)]
    private static partial void Highs_run(Handle highs);

    [LibraryImport(Library)]
    private static partial int Highs_getModelStatus(Handle highs);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void Highs_getIntInfoValue(Handle highs, string name, out int value);

    [LibraryImport(Library)]
    private static partial double Highs_getObjectiveValue(Handle highs);

    [LibraryImport(Library)]
    private static partial void Highs_getSolution(
        Handle highs, Span<double> point, Span<double> reducedCosts, Span<double> activities, Span<double> duals);

    [LibraryImport(Library)]
    private static partial void Highs_getBasis(Handle highs, Span<int> columns, Span<int> rows);

    private sealed class Handle : SafeHandleZeroOrMinusOneIsInvalid
    {
        public Handle()
            : base(ownsHandle: true)
        {
        }

        protected override bool ReleaseHandle()
        {
            Highs_destroy(handle);
            return true;
        }
    }
}
