using CompositeOpt.Cli.Output;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Text;
using CompositeOpt.Studies.Assessment;
using static System.FormattableString;

namespace CompositeOpt.Cli.Assessing;

/// <summary>Appraisals and findings in words, for the terminal and the report.</summary>
internal static class AppraisalText
{
    private const int MostConstraints = 30, MostCutSets = 10, MostSystems = 10;

    public static string NameOf(Standing standing) => standing.ToString().ToLowerInvariant();

    public static string Verdict(Appraisal appraisal, string scenarios) => appraisal.Standing switch
    {
        Standing.Missed => $"On {scenarios}, the decision misses a requirement.",
        Standing.Unclear =>
            $"On {scenarios}, no constraint is clearly missed, but at least one is within sampling error of its limit.",
        _ => $"On {scenarios}, the decision meets every constraint.",
    };

    public static string FreshScenarios(Appraisal appraisal) => Invariant($"{appraisal.Scenarios:N0} fresh scenarios");

    /// <summary>
    /// A header, the objective, and the constraints that matter most: those in doubt, then those that scenarios affect.
    /// </summary>
    public static List<string[]> Rows(Appraisal appraisal)
    {
        static string[] Row(string name, Estimate value, string limit = "", string standing = "") =>
            [name, value.Show(value.Value), value.Interval ?? "", limit, standing];
        List<string[]> rows = [["", "Estimate", "95% interval", "Limit", ""], Row("Objective", appraisal.Objective)];
        var shown = appraisal.Constraints.Count <= MostConstraints
            ? appraisal.Constraints
            : appraisal.Constraints.OrderByDescending(constraint => (constraint.Standing, constraint.IsUncertain))
                .Take(MostConstraints);
        foreach (var constraint in shown)
        {
            rows.Add(Row(
                Shortened(constraint.Text), constraint.Value, Invariant($"{constraint.Limit:G7}"), NameOf(constraint.Standing)));
            if (constraint.FailureProbability is { } probability)
                rows.Add(Row("  ordinary failure probability", probability));
        }

        if (appraisal.Constraints.Count > MostConstraints)
            rows.Add([$"... and {appraisal.Constraints.Count - MostConstraints} more, which --json gives", "", "", "", ""]);
        return rows;
    }

    public static List<string[]> CutSetRows(IReadOnlyList<CutSetShare> modes)
    {
        var shown = modes.Take(MostCutSets).ToList();
        if (modes.Count > MostCutSets)
            shown.Add(new($"{modes.Count - MostCutSets} others", modes.Skip(MostCutSets).Sum(mode => mode.Share)));
        return
        [
            ["Cut set", "Share of the tail"],
            .. shown.Select(mode => new[] { Shortened(mode.Name), Invariant($"{100 * mode.Share:F1}%") }),
        ];
    }

    public static IEnumerable<string> Sentences(Findings findings)
    {
        if (findings.Gap is { } gap)
        {
            yield return Invariant($"With 95% confidence, the decision is within {gap.Bound:G4} of the optimum ")
                + Invariant($"under the distributions themselves ({gap.Replications} replications ")
                + Invariant($"of {gap.Scenarios:N0} scenarios; mean gap {gap.Mean:G4}).");
        }

        if (findings.MeanPlan is { } plan)
        {
            yield return plan.Note is null
                ? Invariant($"The value of the stochastic solution is {plan.Difference:G7}: ")
                    + Invariant($"the plan for mean data achieves {plan.Objective:G7}.")
                : $"The value of the stochastic solution is not finite: {plan.Note}.";
        }

        if (findings.Foresight is { } known)
        {
            yield return Invariant($"The value of perfect information is {known.Difference:G7}: ")
                + Invariant($"with foresight the objective would be {known.Objective:G7}.");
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
            output.WriteLine($"\n{Spelling.Printable(sentence)}");
    }

    public static void Write(TextWriter output, Appraisal appraisal, string scenarios)
    {
        output.WriteLine($"{Spelling.Printable(Verdict(appraisal, scenarios))}\n");
        Columns.Write(output, Rows(appraisal));
        var systems = appraisal.Constraints.Where(constraint => constraint.CutSets.Count > 0).ToList();
        foreach (var constraint in systems.Take(MostSystems))
        {
            output.WriteLine(systems.Count > 1 ? $"\n{Spelling.Printable(Shortened(constraint.Text))}" : "");
            Columns.Write(output, CutSetRows(constraint.CutSets));
        }
    }

    private static string Shortened(string text) => Columns.Shortened(text, first: 45, last: 20);
}
