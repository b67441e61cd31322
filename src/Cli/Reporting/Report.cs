using CompositeOpt.Cli.Output;
using static System.FormattableString;

namespace CompositeOpt.Cli.Reporting;

/// <summary>A solve as a page for someone who must sign it off.</summary>
internal sealed class Report(string title, Problem problem, Findings findings, IReadOnlyList<Iteration> iterations)
{
    /// <summary>Longer tables are cut short, so that the page can still be read and printed.</summary>
    private const int MostRows = 200, MostDataColumns = 12, MostSystems = 4;

    private readonly HtmlPage page = new(title);
    private readonly SolveResult result = findings.Result;

    /// <summary>What had to be left out.</summary>
    public List<string> Omissions { get; } = [];

    public async Task<string> ToHtmlAsync(Optimizer optimizer, CancellationToken cancellation)
    {
        WriteVerdict();
        if (result.Variables.Count > 0)
            WriteDecision();
        if (result.Constraints.Count > 0)
            WriteConstraints();
        if (result.Checks.Count > 0)
            WriteChecks();
        if (findings.Validation is { } validation)
            WriteValidation(validation);
        if (problem.Scenarios > 0 && double.IsFinite(result.Objective))
            await WriteOutcomesAsync(optimizer, cancellation);
        if (result.Nodes is { } nodes)
            WriteSearch(nodes);
        else
            WriteConvergence();
        page.Paragraph($"Made by CompositeOpt {typeof(Report).Assembly.GetName().Version!.ToString(3)}.", "note");
        return page.ToString();
    }

    private static string Number(double? value) =>
        value is { } number && double.IsFinite(number) ? Invariant($"{number + 0.0:G7}") : "";

    private static string[] DecisionRow(string name, double value, double lower, double upper)
    {
        var remark = value <= lower ? "at its lower bound"
            : value >= upper ? "at its upper bound"
            : "";
        return [name, Number(value), Number(lower), Number(upper), remark];
    }

    private static string[] WorstRow(WorstScenario worst)
    {
        var data = worst.Data.Take(MostDataColumns).Select(entry => Invariant($"{entry.Value:G4}"));
        return [worst.Name, Invariant($"{worst.Outcome:G5}"), .. data];
    }

    private void WriteVerdict()
    {
        const string Feasible = "Solved. The decision meets every constraint";
        const string LocallyBest = "no small change improves it, though a quite different one might";
        var drawn = result.Sampling == SamplingMethod.Importance ? " that were sampled by importance" : "";
        var sample = result.Scenarios > 0 ? Invariant($", on {result.Scenarios:N0} scenarios{drawn}") : "";
        var objective = Invariant($"The objective is {result.Objective:G7}{sample}.");
        var solved = result.Warnings.Count == 0 ? "good" : "doubt";
        var (words, kind) = result.Status switch
        {
            SolveStatus.Optimal => ($"{Feasible}, and is proved to be the best. {objective}", solved),
            SolveStatus.Stationary => ($"{Feasible}, and {LocallyBest}. {objective}", solved),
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
            var tone = validation.Standing switch { Standing.Met => "good", Standing.Unclear => "doubt", _ => "bad" };
            page.Paragraph(AppraisalText.Verdict(validation, AppraisalText.FreshScenarios(validation)), tone);
        }

        foreach (var warning in result.Warnings)
            page.Paragraph($"Warning: {warning}", "doubt");
        foreach (var sentence in AppraisalText.Sentences(findings))
            page.Paragraph(sentence);
    }

    private void WriteDecision()
    {
        page.Heading("The decision");
        var rows = Entries.Of(result.Variables)
            .Zip(Entries.Of(problem.LowerBounds), Entries.Of(problem.UpperBounds))
            .Select(entry => DecisionRow(entry.First.Name, entry.First.Value, entry.Second.Value, entry.Third.Value));
        WriteTable(["Variable", "Value", "Lower bound", "Upper bound", ""], [.. rows]);
    }

    private void WriteConstraints()
    {
        page.Heading("Constraints");
        var tolerance = problem.Options.FeasibilityTolerance;
        (bool IsViolated, double Price) Importance(ConstraintValue constraint) =>
            (constraint.Violation > tolerance, Math.Abs(constraint.Multiplier ?? 0));
        var constraints = result.Constraints.Count <= MostRows
            ? result.Constraints.AsEnumerable()
            : result.Constraints.OrderByDescending(Importance);
        WriteTable(["Constraint", "Value", "Limit", "Multiplier", ""], [.. constraints.Select(ConstraintRow)]);
        const string Meaning = "A multiplier is the rate at which the optimal objective changes as the limit rises.";
        if (result.Nodes is null)
            page.Paragraph(Meaning, "note");
    }

    private string[] ConstraintRow(ConstraintValue constraint)
    {
        var isMet = constraint.Violation <= problem.Options.FeasibilityTolerance;
        var failure = constraint.FailureProbability switch
        {
            null => "",
            0 => UnseenFailure.Remark(result),
            _ when constraint is { IsProbability: true, ReliabilityIndex: { } index } =>
                Invariant($"reliability index {index:F3}"),
            var probability => Invariant($"fails with probability {probability:G3}"),
        };
        var value = UnseenFailure.HidesValue(constraint) ? UnseenFailure.Value : Number(constraint.Value);
        var multiplier = Invariant($"{constraint.Multiplier:G4}");
        return [constraint.Text, value, Number(constraint.Limit), multiplier, isMet ? failure : "violated"];
    }

    private void WriteChecks()
    {
        const string Terms = "The index is the reliability index of the ordinary failure probability. The effective "
            + "size is the number of scenarios that a plain sample would need in the tail to be as accurate.";
        page.Heading("The tails, checked on scenarios that the solve has not seen");
        WriteTable(CheckText.Header, [.. result.Checks.Select(CheckText.Row)]);
        page.Paragraph(Terms, "note");
    }

    private void WriteTables(IEnumerable<List<string[]>> tables)
    {
        foreach (var table in tables)
            page.Table(table);
    }

    private void WriteValidation(Appraisal validation)
    {
        page.Heading($"Validation on {AppraisalText.FreshScenarios(validation)}");
        page.Table(AppraisalText.Rows(validation));
        var systems = validation.Constraints.Where(AppraisalText.HasCauses);
        foreach (var system in systems.Take(MostSystems))
        {
            page.Subheading(system.Text);
            WriteTables(AppraisalText.Causes(system.CutSets, system.Drivers));
        }
    }

    // Outcomes need memory. The rest of the page is worth having without them.
    private async Task WriteOutcomesAsync(Optimizer optimizer, CancellationToken cancellation)
    {
        try
        {
            var profiles = await optimizer.ProfileAsync(problem, result.Variables, cancellation);
            if (profiles.Count > 0)
                page.Heading("Outcomes, and the worst scenarios");
            foreach (var profile in profiles)
                WriteProfile(profile);
        }
        catch (Exception error)
        {
            Omit("The outcomes", error);
        }
    }

    private void WriteProfile(OutcomeProfile profile)
    {
        page.Subheading(profile.Text);
        Draw(() => page.Picture(Charts.Outcomes(profile), "A histogram of the outcomes, with the tail marked"));
        if (findings.Validation is null)
            WriteTables(AppraisalText.Causes(profile.CutSets, profile.Drivers));
        var columns = profile.Worst[0].Data.Take(MostDataColumns).Select(entry => entry.Column);
        page.Table([["Worst scenarios", "Outcome", .. columns], .. profile.Worst.Select(WorstRow)]);
    }

    private void WriteConvergence()
    {
        const string Steps = "A serious step moves the decision, a null step refines the model of the risk, and a "
            + "backtracking step shortens the next try.";
        page.Heading("Convergence");
        page.Paragraph(result.Message);
        (string Heading, string Value)[] figures =
        [
            ("Outer iterations", $"{result.Iterations.Outer}"),
            ("Serious steps", $"{result.Iterations.Serious}"),
            ("Null steps", $"{result.Iterations.Null}"),
            ("Backtracking", $"{result.Iterations.Backtracking}"),
            ("Violation", Invariant($"{result.Violation:G3}")),
            ("Proved bound", result.Bound is null ? "none" : Number(result.Bound)),
            ("Seconds", Invariant($"{result.Seconds.Total:F2}")),
        ];
        page.Table([[.. figures.Select(figure => figure.Heading)], [.. figures.Select(figure => figure.Value)]]);
        if (iterations.Count == 0)
            return;
        Draw(() =>
        {
            page.Picture(Charts.Objective(iterations), "The objective at each iteration");
            page.Picture(Charts.PredictedDecrease(iterations), "The gain that each iteration predicted");
        });
        page.Paragraph($"{Steps} Each outer iteration solves a closer approximation of the problem.", "note");
    }

    private void WriteSearch(long nodes)
    {
        page.Heading("The search for whole numbers");
        page.Paragraph(result.Message);
        var bound = result.Bound is null ? "none" : Number(result.Bound);
        var gap = result.RelativeGap is { } share ? Invariant($"{share:G3}") : "none";
        var violation = Invariant($"{result.Violation:G3}");
        var seconds = Invariant($"{result.Seconds.Total:F2}");
        string[] figures = [Invariant($"{nodes:N0}"), violation, bound, gap, seconds];
        page.Table([["Nodes", "Violation", "Bound", "Relative gap", "Seconds"], figures]);
        if (iterations.Any(iteration => double.IsFinite(iteration.Objective)))
            Draw(() => page.Picture(Charts.Search(iterations), "The best decision and the bound, node by node"));
    }

    private void WriteTable(string[] header, List<string[]> rows)
    {
        page.Table(rows.Take(MostRows).Prepend(header));
        if (rows.Count > MostRows)
            page.Paragraph($"{rows.Count - MostRows} more are in the result's JSON.", "note");
    }

    // Charts need a native library. The rest of the page is worth having without them.
    private void Draw(Action addCharts)
    {
        try
        {
            addCharts();
        }
        catch (Exception error)
        {
            Omit("A chart", error);
        }
    }

    private void Omit(string part, Exception error)
    {
        var cause = error is OperationCanceledException ? "it was interrupted" : error.GetBaseException().Message;
        Omissions.Add($"{part} could not be put in the report: {cause}");
        page.Paragraph(Omissions[^1], "doubt");
    }
}
