namespace CompositeOpt.Core.Bundle;

/// <summary>Why an inner loop ended. None of these is a verdict.</summary>
internal enum InnerEnd
{
    /// <summary>v ≤ Tol, or a bound has closed the gap.</summary>
    Converged,

    /// <summary>Rounding defeated the solvers of the master problem.</summary>
    MasterFailed,

    /// <summary>The centre has moved too far for the units.</summary>
    Diverging,

    /// <summary>The objective has fallen too far for its unit.</summary>
    ObjectiveShrunk,

    /// <summary>The centre is feasible, and its objective is −∞.</summary>
    Unbounded,

    IterationLimit,
}
