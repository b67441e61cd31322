using CompositeOpt.Modeling.Scenarios;
using static System.FormattableString;

namespace CompositeOpt.Studies.Explaining;

/// <summary>Shows what is drawn, so that a parameter which was taken for a moment stands out.</summary>
internal static class InputText
{
    /// <summary>The probability in each tail beyond the range that is shown.</summary>
    private const double Tail = 0.05;

    /// <summary>A line for each of the first random inputs; none unless the scenarios are sampled from some.</summary>
    public static IEnumerable<string> Of(ScenarioSource? scenarios, int most) =>
        (scenarios as SampledScenarios)?.Inputs.Take(most).Select(Line) ?? [];

    private static string Line(SampledColumn input)
    {
        var drawn = input.Distribution;
        var range = Invariant($"{drawn.Quantile(Tail):G4} to {drawn.Quantile(1 - Tail):G4}");
        return Invariant($"{input.Title} is drawn from {drawn}: median {drawn.Quantile(0.5):G4}, 90% from {range}");
    }
}
