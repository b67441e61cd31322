using CompositeOpt.Cli.Assessing;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Studies.Assessment;
using static System.FormattableString;

namespace CompositeOpt.Cli.Reporting;

/// <summary>A solve as a page for someone who must sign it off.</summary>
internal sealed class Report(
    string title, Model model, SolveResult result, Findings findings, IReadOnlyList<Iteration> iterations)
{
    private const int MostRows = 200, MostDataColumns = 12, MostSystems = 4;

    private readonly HtmlPage page = new(title);

    /// <summary>What had to be left out.</summary>
    public List<string> Omissions { get; } = [];

    public string ToHtml(double tolerance, ParallelOptions parallel)
    {
        WriteVerdict();
        if (result.Variables.Count > 0)
            WriteDecision();
        if (result.Constraints.Count > 0)
            WriteConstraints(tolerance);
        if (findings.Validation is { } validation)
            WriteValidation(validation);
        if (model.Scenarios is not null && double.IsFinite(result.Objective))
            Attempt("The outcomes", () => WriteOutcomes(parallel));
        WriteConvergence();
        page.Paragraph($"Made by CompositeOpt {typeof(Report).Assembly.GetName().Version!.ToString(3)}.", "note");
        return page.ToString();
    }

    private static string Number(double? value) =>
        value is { } number && double.IsFinite(number) ? Invariant($"{number + 0.0:G7}") : "";

    private static string[] DecisionRow(Variable variable, int entry, double value)
    {
        var (lower, upper) = (variable.Lower[entry], variable.Upper[entry]);
        var remark = value <= lower ? "at its lower bound"
            : value >= upper ? "at its upper bound"
            : "";
        return [Decisions.EntryName(variable, entry), Number(value), Number(lower), Number(upper), remark];
    }

    private void WriteVerdict()
    {
        var objective = Invariant($"The objective is {result.Objective:G7}")
            + (result.Scenarios > 0 ? Invariant($", on {result.Scenarios:N0} scenarios.") : ".");
        var (words, kind) = result.Status switch
        {
            SolveStatus.Optimal =>
                ($"Solved. The decision meets every constraint, and is proved to be the best. {objective}", "good"),
            SolveStatus.Stationary => ("Solved. The decision meets every constraint, and no small change improves it, "
                + $"though a quite different one might. {objective}", "good"),
            SolveStatus.Infeasible => ("There is no solution: no decision meets all the constraints.", "bad"),
            SolveStatus.LocallyInfeasible =>
                ("No decision was found that meets all the constraints. Another start might find one.", "bad"),
            SolveStatus.Unbounded => ("There is no best decision: the objective improves without end.", "bad"),
            SolveStatus.Failed => ("The solve failed.", "bad"),
            _ => ("Not solved. The search stopped early, and this page shows the best point that it had.", "doubt"),
        };
        page.Paragraph(words, kind);
        if (findings.Validation is { } validation)
        {
            page.Paragraph(AppraisalText.Verdict(validation, AppraisalText.FreshScenarios(validation)),
                validation.Standing switch { Standing.Met => "good", Standing.Unclear => "doubt", _ => "bad" });
        }

        foreach (var warning in result.Warnings)
            page.Paragraph(warning, "doubt");
        foreach (var sentence in AppraisalText.Sentences(findings))
            page.Paragraph(sentence);
    }

    private void WriteDecision()
    {
        page.Heading("The decision");
        var rows = model.Variables.Zip(result.Variables)
            .SelectMany(pair => pair.Second.Values.Select((value, entry) => DecisionRow(pair.First, entry, value)));
        WriteTable(["Variable", "Value", "Lower bound", "Upper bound", ""], [.. rows]);
    }

    private void WriteConstraints(double tolerance)
    {
        page.Heading("Constraints");
        var constraints = result.Constraints.Count <= MostRows
            ? result.Constraints.AsEnumerable()
            : result.Constraints.OrderByDescending(
                constraint => (constraint.Violation > tolerance, Math.Abs(constraint.Multiplier ?? 0)));
        WriteTable(["Constraint", "Value", "Limit", "Multiplier", ""], [.. constraints.Select(constraint => (string[])
        [
            constraint.Text, Number(constraint.Value), Number(constraint.Limit), Invariant($"{constraint.Multiplier:G4}"),
            !(constraint.Violation <= tolerance) ? "violated"
                : constraint.FailureProbability is { } ordinary ? Invariant($"fails with probability {ordinary:G3}")
                : "",
        ])]);
        page.Paragraph("A multiplier is the rate at which the optimal objective changes as the limit rises.", "note");
    }

    private void WriteValidation(Appraisal validation)
    {
        page.Heading($"Validation on {AppraisalText.FreshScenarios(validation)}");
        page.Table(AppraisalText.Rows(validation));
        WriteCutSets(validation.Constraints.Where(constraint => constraint.CutSets.Count > 0));
    }

    private void WriteCutSets(IEnumerable<ConstraintAppraisal> systems)
    {
        foreach (var system in systems.Take(MostSystems))
        {
            page.Subheading(system.Text);
            page.Table(AppraisalText.CutSetRows(system.CutSets));
        }
    }

    private void WriteOutcomes(ParallelOptions parallel)
    {
        var profiles = OutcomeProfile.Of(model, Decisions.PointOf(result), parallel);
        if (profiles.Count > 0)
            page.Heading("Outcomes, and the worst scenarios");
        var columns = model.Scenarios!.Columns.Take(MostDataColumns).ToList();
        foreach (var profile in profiles)
        {
            page.Subheading(profile.Text);
            Attempt("A chart", () => page.Picture(Charts.Outcomes(profile), "A histogram of the outcomes, with the tail marked"));
            if (findings.Validation is null && profile.CutSets.Count > 0)
                page.Table(AppraisalText.CutSetRows(profile.CutSets));
            var rows = profile.Worst.Select(worst => (string[])
            [
                worst.Name, Invariant($"{worst.Outcome:G5}"),
                .. worst.Data.Take(MostDataColumns).Select(value => Invariant($"{value:G4}")),
            ]);
            page.Table([["Worst scenarios", "Outcome", .. columns], .. rows]);
        }
    }

    private void WriteConvergence()
    {
        page.Heading("Convergence");
        page.Paragraph(result.Message);
        var counts = result.Iterations;
        page.Table(
        [
            ["Outer iterations", "Serious steps", "Null steps", "Backtracking", "Violation", "Proved bound", "Seconds"],
            [
                $"{counts.Outer}", $"{counts.Serious}", $"{counts.Null}", $"{counts.Backtracking}",
                Invariant($"{result.Violation:G3}"), result.Bound is null ? "none" : Number(result.Bound),
                Invariant($"{result.Seconds.Total:F2}"),
            ],
        ]);
        if (iterations.Count == 0)
            return;
        Attempt("A chart", () =>
        {
            page.Picture(Charts.Objective(iterations), "The objective at each iteration");
            page.Picture(Charts.PredictedDecrease(iterations), "The gain that each iteration predicted");
        });
        page.Paragraph(
            "A serious step moves the decision, a null step refines the model of the risk, and a backtracking step shortens "
                + "the next try. Each outer iteration solves a closer approximation of the problem.",
            "note");
    }

    private void WriteTable(string[] header, List<string[]> rows)
    {
        page.Table(rows.Take(MostRows).Prepend(header));
        if (rows.Count > MostRows)
            page.Paragraph($"{rows.Count - MostRows} more are in the result's JSON.", "note");
    }

    // Charts need a native library and outcomes need memory. The rest of the page is worth having without them.
    private void Attempt(string part, Action write)
    {
        try
        {
            write();
        }
        catch (Exception error)
        {
            Omissions.Add($"{part} could not be put in the report: {error.GetBaseException().Message}");
            page.Paragraph(Omissions[^1], "doubt");
        }
    }
}
