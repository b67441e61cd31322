using static System.FormattableString;

namespace CompositeOpt.Cli.Output;

/// <summary>
/// The words for a limit state that fails in no scenario. Its probabilities come to 0, which says only that the
/// scenarios are too few to measure them. For a design that was fitted to those scenarios it is not even a hint.
/// </summary>
internal static class UnseenFailure
{
    /// <summary>What is shown in place of the 0.</summary>
    public const string Value = "unknown";

    public static bool HidesValue(ConstraintValue constraint) => constraint is { FailureProbability: 0, Value: 0 };

    /// <summary>Where all outcomes of a distribution are listed there is no interval, and a 0 is exact.</summary>
    public static bool HidesValue(ConstraintAppraisal constraint) =>
        (constraint.IsBuffered || constraint.IsProbability)
        && constraint is { Value.Value: 0, FailureProbability.Upper: not null };

    public static string Remark(SolveResult result) =>
        Invariant($"none of the {result.Scenarios:N0} scenarios fails, so they give no estimate");
}
