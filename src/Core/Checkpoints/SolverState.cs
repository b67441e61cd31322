using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Master;

namespace CompositeOpt.Core.Checkpoints;

/// <summary>How often the outer loop has had to begin again.</summary>
/// <param name="Confinements">Approximations that were confined by a box or a regulariser.</param>
/// <param name="Restarts">Restarts after an answer that the checker refused.</param>
/// <param name="RowsAtRestart">The rows' values when it last refused one; null if it never has.</param>
internal sealed record Setbacks(int Confinements = 0, int Restarts = 0, double[]? RowsAtRestart = null);

/// <summary>All that a solve carries from one iteration to the next, gathered from its owners.</summary>
internal sealed record SolverState(
    BundleState Inner, Metric Metric, DcProgress? Dc, Setbacks Setbacks, int Evaluations);
