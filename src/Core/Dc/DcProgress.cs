namespace CompositeOpt.Core.Dc;

/// <summary>One iteration of Algorithm 3.</summary>
/// <param name="From">x_k, at which each f² was linearised.</param>
/// <param name="To">x_{k+1}.</param>
/// <param name="Before">The merit function at x_k.</param>
/// <param name="After">The merit function at x_{k+1}.</param>
/// <param name="PredictedDecrease">v_k.</param>
/// <param name="LinearisationError">e_k, the largest over the rows, in the objective's units.</param>
internal sealed record DcStep(
    double[] From, double[] To, double Before, double After, double PredictedDecrease, double LinearisationError);

/// <summary>How far Algorithm 3 has come in the present approximation.</summary>
internal sealed record DcProgress
{
    /// <summary>The rows' values at the start of the master problem under way.</summary>
    public double[] RowsBefore { get; init; } = [];

    public int Steps { get; init; }

    public double LastDecrease { get; init; }

    /// <summary>Whether the bundle method is working on the problem itself.</summary>
    public bool IsDirect { get; init; }

    /// <summary>Whether the last step met the stopping test.</summary>
    public bool HasStopped { get; init; }

    /// <summary>How many other subgradients of f² have been tried since the last real gain.</summary>
    public int Probes { get; init; }
}
