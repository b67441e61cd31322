using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>
/// Solves and prices the models that a solve derives from its own, on threads or on silos. Each call waits for its
/// work, so the caller needs a thread of its own.
/// </summary>
internal interface IModelHost
{
    SolveResult Solve(Model model, SolverOptions options, SolveHooks hooks, CancellationToken cancellation);

    /// <summary>Reads something off a model at a decision. The pricing lasts only as long as the call.</summary>
    T Price<T>(Model model, double[] point, Func<Pricing, T> read, CancellationToken cancellation);
}
