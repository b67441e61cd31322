using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace CompositeOpt.Numerics.Linear.Native;

/// <summary>The simplex methods of Clp, through its C interface.</summary>
internal sealed unsafe partial class ClpSolver : ILinearSolver
{
    private const string Library = NativeSolvers.Clp;
    private const int Optimal = 0, Infeasible = 1, Unbounded = 2;

    /// <summary>The bits of a variable's status byte that say where it stands.</summary>
    private const int StatusBits = 7;

    /// <summary>
    /// Clp asserts that its numbers are below about this size, and a failed assertion ends the process.
    /// </summary>
    private const double LargestNumber = 1e15;

    /// <summary>A solve takes a few pivots for each row and column, so one that needs this many is cycling.</summary>
    private const int PivotsPerVariable = 50, SparePivots = 10_000;

    /// <summary>The secondary status of a program without entries, which is still solved exactly.</summary>
    private const int NoEntries = 6;

    private static readonly BasisCodes Codes = new(Basic: 1, AtLower: 3, AtUpper: 2, Free: 0);

    static ClpSolver() => NativeSolvers.Register();

    /// <summary>A solve that needs more pivots than this fails.</summary>
    public int PivotLimit { get; init; } = int.MaxValue;

    public LinearSolution Solve(LinearProgram program, Basis? start = null, CancellationToken cancellation = default)
    {
        var a = program.Matrix;
        var (m, n) = (a.RowCount, a.ColumnCount);
        if (!IsInRange(program))
            return LinearSolution.Without(LinearStatus.Failed);

        using var clp = Clp_newModel();
        Clp_setLogLevel(clp, 0);
        var (cost, lower, upper, _, rowLower, rowUpper) = program;
        Clp_loadProblem(clp, n, m, a.Starts, a.Rows, a.Values, lower, upper, cost, rowLower, rowUpper);
        Clp_setPrimalTolerance(clp, NativeSolvers.Tolerance);
        Clp_setDualTolerance(clp, NativeSolvers.Tolerance);
        Clp_setMaximumIterations(clp, Math.Min(PivotLimit, SparePivots + (PivotsPerVariable * (m + n))));
        if (start is not null)
            Clp_copyinStatus(clp, Array.ConvertAll(Codes.Encode(start, program), code => (byte)code));

        // Clp has no callback that can stop it, but reads its limit at every pivot, as its own Ctrl-C handler relies
        // on.
        using (cancellation.Register(() => Clp_setMaximumIterations(clp, 0)))
            Clp_dual(clp, 0);
        cancellation.ThrowIfCancellationRequested();

        var status = Clp_status(clp) switch
        {
            Optimal when Clp_secondaryStatus(clp) is 0 or NoEntries => LinearStatus.Optimal,
            Infeasible => LinearStatus.Infeasible,
            Unbounded => LinearStatus.Unbounded,
            _ => LinearStatus.Failed,
        };
        if (status != LinearStatus.Optimal)
            return LinearSolution.Without(status);

        var codes = new int[n + m];
        var given = Clp_statusArray(clp);
        for (var j = 0; given != null && j < codes.Length; j++)
            codes[j] = given[j] & StatusBits;
        var point = new Span<double>(Clp_primalColumnSolution(clp), n).ToArray();
        var duals = new Span<double>(Clp_dualRowSolution(clp), m).ToArray();
        var pivots = Clp_numberIterations(clp);
        var basis = Codes.Decode(codes, n);
        return new LinearSolution(status, Clp_objectiveValue(clp), point, duals, basis) { Pivots = pivots };
    }

    private static bool IsInRange(LinearProgram program)
    {
        static bool IsModerate(double number) => Math.Abs(number) < LargestNumber;
        static bool IsBound(double number) => IsModerate(number) || double.IsInfinity(number);
        double[][] coefficients = [program.Cost, program.Matrix.Values];
        double[][] bounds = [program.Lower, program.Upper, program.RowLower, program.RowUpper];
        return Array.TrueForAll(coefficients, numbers => Array.TrueForAll(numbers, IsModerate))
            && Array.TrueForAll(bounds, numbers => Array.TrueForAll(numbers, IsBound));
    }

    [LibraryImport(Library)]
    private static partial Handle Clp_newModel();

    [LibraryImport(Library)]
    private static partial void Clp_deleteModel(nint clp);

    [LibraryImport(Library)]
    private static partial void Clp_setLogLevel(Handle clp, int level);

    [LibraryImport(Library)]
    private static partial void Clp_setPrimalTolerance(Handle clp, double tolerance);

    [LibraryImport(Library)]
    private static partial void Clp_setDualTolerance(Handle clp, double tolerance);

    [LibraryImport(Library)]
    private static partial void Clp_setMaximumIterations(Handle clp, int limit);

    [LibraryImport(Library)]
    private static partial void Clp_loadProblem(
        Handle clp, int columns, int rows, int[] starts, int[] indices, double[] values, double[] lower, double[] upper,
        double[] cost, double[] rowLower, double[] rowUpper);

    [LibraryImport(Library)]
    private static partial void Clp_copyinStatus(Handle clp, byte[] codes);

    [LibraryImport(Library)]
    private static partial void Clp_dual(Handle clp, int valuesPass);

    [LibraryImport(Library)]
    private static partial int Clp_status(Handle clp);

    [LibraryImport(Library)]
    private static partial int Clp_numberIterations(Handle clp);

    [LibraryImport(Library)]
    private static partial int Clp_secondaryStatus(Handle clp);

    [LibraryImport(Library)]
    private static partial double Clp_objectiveValue(Handle clp);

    [LibraryImport(Library)]
    private static partial byte* Clp_statusArray(Handle clp);

    [LibraryImport(Library)]
    private static partial double* Clp_primalColumnSolution(Handle clp);

    [LibraryImport(Library)]
    private static partial double* Clp_dualRowSolution(Handle clp);

    private sealed class Handle : SafeHandleZeroOrMinusOneIsInvalid
    {
        public Handle()
            : base(ownsHandle: true)
        {
        }

        protected override bool ReleaseHandle()
        {
            Clp_deleteModel(handle);
            return true;
        }
    }
}
