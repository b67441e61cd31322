using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>The scenarios in the order of a limit state's values at one decision, the worst first.</summary>
internal sealed class Ranking
{
    /// <summary>Their values travel in one message, and are sorted in about a second.</summary>
    public const int MostScenarios = 10_000_000;

    /// <summary>A sum of probabilities may pass a target that it meets exactly by this share of it.</summary>
    private const double Rounding = 1e-11;

    private readonly HeldOutcomes outcomes;
    private readonly int[] order;

    public Ranking(HeldOutcomes outcomes)
    {
        this.outcomes = outcomes;
        order = [.. Enumerable.Range(0, outcomes.Values.Length)];
        Array.Sort(Array.ConvertAll(outcomes.Values, value => -value), order);
    }

    public double Least => outcomes.Values[order[^1]];

    /// <summary>How far a tail's edge lies from the median, or else the range, or else 1.</summary>
    public double ScaleAt(double tail)
    {
        double[] sizes = [Math.Abs(Quantile(tail) - Quantile(0.5)), outcomes.Values[order[0]] - Least, 1];
        return Array.Find(sizes, size => size > 0);
    }

    public static bool Meets(double probability, double target) => probability <= target * (1 + Rounding);

    public double ProbabilityAbove(double level)
    {
        var failures = Array.FindIndex(order, scenario => outcomes.Values[scenario] <= level);
        return failures < 0 ? 1 : Math.Min(outcomes.ProbabilityOf(order.AsSpan(0, failures)), 1);
    }

    /// <summary>The least value that is exceeded with at most a given probability.</summary>
    public double Quantile(double tail)
    {
        double mass = 0;
        foreach (var scenario in order)
        {
            mass += outcomes.Probability(scenario);
            if (!Meets(mass, tail))
                return outcomes.Values[scenario];
        }

        return Least;
    }

    /// <summary>Marks the worst scenarios up to a probability, and passes over any that is too likely to fit.</summary>
    public (byte[] Marks, double Probability) Worst(double budget)
    {
        var marks = new byte[MarkedScenarios.BytesFor(order.Length)];
        double mass = 0;
        foreach (var scenario in order)
        {
            if (!Meets(mass + outcomes.Probability(scenario), budget))
                continue;
            mass += outcomes.Probability(scenario);
            MarkedScenarios.Mark(marks, scenario);
        }

        return (marks, mass);
    }

    /// <summary>The probability of the scenarios that are marked now, but were not before.</summary>
    public double NewlyMarked(byte[] before, byte[] now)
    {
        bool IsNew(int scenario) => MarkedScenarios.IsMarked(now, scenario)
            && (before.Length == 0 || !MarkedScenarios.IsMarked(before, scenario));
        return now.Length == 0 ? 0 : outcomes.ProbabilityOf(Array.FindAll(order, IsNew));
    }
}
