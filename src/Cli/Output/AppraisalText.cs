using CompositeOpt.Client.Tooling;
using static System.FormattableString;

namespace CompositeOpt.Cli.Output;

/// <summary>Appraisals and findings in words, for the terminal and the report.</summary>
internal static class AppraisalText
{
    /// <summary>Longer tables are cut short, so that the verdict above them stays on the screen.</summary>
    private const int MostConstraints = 30, MostCutSets = 10, MostDrivers = 10, MostSystems = 10;

    private const string WithinError = "at least one is within sampling error of its limit";

    public static string Verdict(Appraisal appraisal, string scenarios) => appraisal.Standing switch
    {
        Standing.Missed => $"On {scenarios}, the decision misses a requirement.",
        Standing.Unclear => $"On {scenarios}, no constraint is clearly missed, but {WithinError}.",
        _ => $"On {scenarios}, the decision meets every constraint.",
    };

    public static string FreshScenarios(Appraisal appraisal) => appraisal.Sampling == SamplingMethod.Importance
        ? Invariant($"a fresh importance sample of {appraisal.Scenarios:N0} scenarios")
        : Invariant($"{appraisal.Scenarios:N0} fresh scenarios");

    /// <summary>A header, the objective, and the constraints: first those in doubt, if not all fit.</summary>
    public static List<string[]> Rows(Appraisal appraisal)
    {
        List<string[]> rows = [["", "Estimate", "95% interval", "Limit", ""], Row("Objective", appraisal.Objective)];
        var omitted = appraisal.Constraints.Count - MostConstraints;
        var constraints = omitted > 0
            ? appraisal.Constraints.OrderByDescending(constraint => (constraint.Standing, constraint.IsUncertain))
            : appraisal.Constraints.AsEnumerable();
        foreach (var constraint in constraints.Take(MostConstraints))
        {
            var standing = constraint.Standing.ToString().ToLowerInvariant();
            var row = Row(Shortened(constraint.Text), constraint.Value, Invariant($"{constraint.Limit:G7}"), standing);
            rows.Add(UnseenFailure.HidesValue(constraint) ? [row[0], UnseenFailure.Value, .. row[2..]] : row);
            rows.AddRange(Details(constraint));
        }

        if (omitted > 0)
            rows.Add([$"... and {omitted} more, which --json gives", "", "", "", ""]);
        return rows;
    }

    private static List<string[]> CutSetRows(IReadOnlyList<CutSetShare> modes)
    {
        static string[] Share(string name, double share) => [Shortened(name), Invariant($"{100 * share:F1}%")];
        List<string[]> rows = [["Cut set", "Share of the tail"]];
        rows.AddRange(modes.Take(MostCutSets).Select(mode => Share(mode.Name, mode.Share)));
        if (modes.Count > MostCutSets)
            rows.Add(Share($"{modes.Count - MostCutSets} others", modes.Skip(MostCutSets).Sum(mode => mode.Share)));
        return rows;
    }

    private static List<string[]> DriverRows(IReadOnlyList<FailureDriver> drivers)
    {
        static string[] Line(FailureDriver driver) =>
        [
            Shortened(driver.Name),
            Invariant($"{100 * driver.Share:F1}%"),
            Invariant($"{driver.Median:G4}"),
            Invariant($"{driver.MedianInFailure:G4}"),
        ];

        List<string[]> rows = [["Input", "Share of the failures", "Median", "Median in a failure"]];
        rows.AddRange(drivers.Take(MostDrivers).Select(Line));
        var rest = drivers.Skip(MostDrivers).Sum(driver => driver.Share);
        if (drivers.Count > MostDrivers)
            rows.Add([$"{drivers.Count - MostDrivers} others", Invariant($"{100 * rest:F1}%"), "", ""]);
        return rows;
    }

    /// <summary>The tables that say what is behind the failures of a limit state; none if nothing is known.</summary>
    public static IEnumerable<List<string[]>> Causes(
        IReadOnlyList<CutSetShare> modes, IReadOnlyList<FailureDriver> drivers)
    {
        if (modes.Count > 0)
            yield return CutSetRows(modes);
        if (drivers.Count > 0)
            yield return DriverRows(drivers);
    }

    public static bool HasCauses(ConstraintAppraisal constraint) =>
        constraint.CutSets.Count + constraint.Drivers.Count > 0;

    public static IEnumerable<string> Sentences(Findings findings)
    {
        if (findings.Gap is { } gap)
        {
            var claim = Invariant($"the decision is within {gap.Bound:G4} of the optimum");
            var samples = Invariant($"{gap.Replications} replications of {gap.Scenarios:N0} scenarios");
            var basis = Invariant($"{samples}; mean gap {gap.Mean:G4}");
            yield return $"With 95% confidence, {claim} under the distributions themselves ({basis}).";
        }

        if (findings.Vss is { } vss)
        {
            var plan = Invariant($"{vss.Value:G7}: the plan for mean data achieves {vss.Objective:G7}");
            var value = vss.Note is null ? plan : $"not finite: {vss.Note}";
            yield return $"The value of the stochastic solution is {value}.{Doubt(vss)}";
        }

        if (findings.Evpi is { } evpi)
        {
            var foresight = Invariant($"with foresight the objective would be {evpi.Objective:G7}");
            yield return Invariant($"The value of perfect information is {evpi.Value:G7}: {foresight}.{Doubt(evpi)}");
        }
    }

    public static void Write(TextWriter output, Findings findings)
    {
        if (findings.Validation is { } validation)
        {
            output.WriteLine();
            Write(output, validation, FreshScenarios(validation));
        }

        foreach (var sentence in Sentences(findings))
            output.WriteLine($"\n{UserText.Printable(sentence)}");
    }

    public static void Write(TextWriter output, Appraisal appraisal, string scenarios)
    {
        output.WriteLine($"{UserText.Printable(Verdict(appraisal, scenarios))}\n");
        Columns.Write(output, Rows(appraisal));
        var systems = appraisal.Constraints.Where(HasCauses).ToList();
        foreach (var constraint in systems.Take(MostSystems))
        {
            var heading = systems.Count > 1 ? $"\n{UserText.Printable(Shortened(constraint.Text))}" : "";
            foreach (var (k, table) in Causes(constraint.CutSets, constraint.Drivers).Index())
            {
                output.WriteLine(k == 0 ? heading : "");
                Columns.Write(output, table);
            }
        }
    }

    /// <summary>The rows under that of a constraint. A <c>bpf</c> on a plain sample gets only the first.</summary>
    private static IEnumerable<string[]> Details(ConstraintAppraisal constraint)
    {
        if (constraint is { FailureProbability: { } probability, IsProbability: false })
        {
            var row = Row("  ordinary failure probability", probability);
            var isUnseen = probability is { Value: 0, Upper: not null };
            yield return isUnseen ? [row[0], UnseenFailure.Value, .. row[2..]] : row;
        }

        var isByImportance = constraint.EffectiveSampleSize is not null;
        if (constraint.ReliabilityIndex is { } index && (constraint.IsProbability || isByImportance))
            yield return ["  reliability index", Invariant($"{index:F3}"), "", "", ""];
        if (isByImportance)
            yield return ["  effective sample size", Invariant($"{constraint.EffectiveSampleSize:N0}"), "", "", ""];
    }

    private static string Doubt(Comparison comparison) => comparison.IsProved ? "" : " This is not proved.";

    private static string[] Row(string name, EstimatedValue estimate, string limit = "", string standing = "")
    {
        var interval = estimate is { Lower: { } lower, Upper: { } upper }
            ? $"{estimate.Format(lower)} to {estimate.Format(upper)}"
            : "";
        return [name, estimate.Format(estimate.Value), interval, limit, standing];
    }

    private static string Shortened(string text) => Columns.Shortened(text, first: 45, last: 20);
}
