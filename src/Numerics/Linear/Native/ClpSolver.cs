using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace CompositeOpt.Numerics.Linear.Native;

/// <summary>The simplex methods of Clp, through its C interface.</summary>
internal sealed unsafe partial class ClpSolver : ILinearSolver
{
    private const string Library = NativeSolvers.Clp;
    private const int Optimal = 0, Infeasible = 1, Unbounded = 2, StatusBits = 7;

    /// <summary>The secondary status of a program without entries, which is still solved exactly.</summary>
    private const int NoEntries = 6;

    private static readonly BasisCodes Codes = new(Basic: 1, AtLower: 3, AtUpper: 2, Free: 0);

    static ClpSolver() => NativeSolvers.Register();

    public LinearSolution Solve(LinearProgram program, Basis? start = null)
    {
        var (a, m, n) = (program.Matrix, program.Matrix.RowCount, program.Matrix.ColumnCount);
        if (!IsInRange(program))
            return LinearSolution.Without(LinearStatus.Failed);

        using var clp = Clp_newModel();
        Clp_setLogLevel(clp, 0);
        Clp_loadProblem(clp, n, m, a.Starts, a.Rows, a.Values, program.Lower, program.Upper, program.Cost, program.RowLower,
            program.RowUpper);
        Clp_setPrimalTolerance(clp, NativeSolvers.Tolerance);
        Clp_setDualTolerance(clp, NativeSolvers.Tolerance);
        Clp_setMaximumIterations(clp, 10_000 + (50 * (m + n)));
        if (start is not null)
            Clp_copyinStatus(clp, Array.ConvertAll(Codes.Encode(start, program), code => (byte)code));

        Clp_dual(clp, 0);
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
        return new LinearSolution(status, Clp_objectiveValue(clp), point, duals, Codes.Decode(codes, n));
    }

    // Clp asserts that its numbers are moderate, and a failed assertion would end the process.
    private static bool IsInRange(LinearProgram program) =>
        new[] { program.Cost, program.Matrix.Values }.All(numbers => Array.TrueForAll(numbers, v => Math.Abs(v) < 1e15))
        && new[] { program.Lower, program.Upper, program.RowLower, program.RowUpper }
            .All(bounds => Array.TrueForAll(bounds, v => Math.Abs(v) < 1e15 || double.IsInfinity(v)));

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
