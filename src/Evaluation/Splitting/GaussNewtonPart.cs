using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>A loss w·φ(r), by the outputs of a kernel: its curvature w·φ″(r), and then the slopes of r.</summary>
/// <param name="Output">The first of those outputs.</param>
/// <param name="Variables">The variables by which r has a slope, in rising order.</param>
/// <param name="Measures">The measures by which it has one, whose outputs come after those of the variables.</param>
internal sealed record Residual(int Output, int[] Variables, int[] Measures)
{
    /// <summary>The slope, if it is constant and lies outside every measure. The kernel then leaves it out.</summary>
    public SparseVector? FixedSlope { get; init; }
}

/// <summary>The residuals that depend on the same variables, directly or through measures.</summary>
internal sealed record ResidualGroup(int[] Variables, List<Residual> Members)
{
    /// <summary>The entries on and below the diagonal of their matrix.</summary>
    public long Entries => Variables.Length * (Variables.Length + 1L) / 2;
}

/// <summary>The losses under one mean or total, or those outside all measures.</summary>
/// <param name="Groups">Their residuals.</param>
/// <param name="Measures">The measures by which any residual has a slope, in rising order.</param>
/// <param name="Kernel">Gives the curvatures and the slopes.</param>
internal sealed record GaussNewtonPart(ResidualGroup[] Groups, int[] Measures, Kernel Kernel)
{
    /// <summary>Whether those are the same at every point, which makes the matrix the Hessian.</summary>
    public bool IsQuadratic { get; init; }

    /// <summary>Whether a loss is subtracted, so that this is no fit.</summary>
    public bool HasNegativeLoss { get; init; }

    public long Entries => Groups.Sum(group => group.Entries);
}
