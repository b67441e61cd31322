namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>Where a second stage stands in one scenario.</summary>
internal enum StageStatus : byte
{
    Pending,

    /// <summary>Another scenario stands for it.</summary>
    Skipped,
    Optimal,

    /// <summary>The value is a violation of the rows, and the duals are its derivative: a ray that proves it.</summary>
    Infeasible,

    /// <summary>The decisions are a ray along which the cost falls, where one was found.</summary>
    Unbounded,

    /// <summary>An entry is not a number at this point, or no solver reached a verdict.</summary>
    Undefined,
}
