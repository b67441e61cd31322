using System.Runtime.InteropServices;

namespace CompositeOpt.Numerics.Linear.Native;

/// <summary>
/// Clp where the platform has it, since it starts a small program several times sooner, and HiGHS behind it.
/// </summary>
internal sealed class NativeSolvers : ILinearSolver
{
    public const string Highs = "highs";
    public const string Clp = "Clp";

    /// <summary>
    /// The primal and dual tolerance asked of both, a hundredth of their default, so that cuts are good to a 1e-6 gap.
    /// </summary>
    public const double Tolerance = 1e-9;

    private static readonly Lazy<bool> ClpLoads = new(() => Load(Clp) != 0);

    static NativeSolvers() =>
        NativeLibrary.SetDllImportResolver(typeof(NativeSolvers).Assembly, (name, _, _) => Load(name));

    private NativeSolvers()
    {
    }

    public static ILinearSolver Default { get; } = new NativeSolvers();

    public static bool HasClp => ClpLoads.Value;

    /// <summary>
    /// Makes sure that the static constructor has run, which lets calls into the libraries find them.
    /// </summary>
    public static void Register() => GC.KeepAlive(Default);

    public LinearSolution Solve(LinearProgram program, Basis? start = null, CancellationToken cancellation = default)
    {
        var byClp = HasClp ? new ClpSolver().Solve(program, start, cancellation) : null;
        return byClp is { Status: LinearStatus.Optimal } ? byClp : new HighsSolver().Solve(program, null, cancellation);
    }

    private static nint Load(string name)
    {
        if (name is not (Highs or Clp))
            return 0;

        var (system, file) = OperatingSystem.IsWindows() ? ("win", $"{name}.dll")
            : OperatingSystem.IsMacOS() ? ("osx", $"lib{name}.1.dylib")
            : ("linux", $"lib{name}.so.1");
        var processor = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "arm64" : "x64";
        var beside = Path.Combine(AppContext.BaseDirectory, "runtimes", $"{system}-{processor}", "native", file);
        if (NativeLibrary.TryLoad(beside, out var library))
            return library;
        if (NativeLibrary.TryLoad(file, typeof(NativeSolvers).Assembly, null, out library))
            return library;
        if (name == Highs)
            throw new DllNotFoundException($"The LP solver HiGHS could not be loaded from {beside}.");
        return 0;
    }
}
