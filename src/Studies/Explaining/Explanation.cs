using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using static System.FormattableString;

namespace CompositeOpt.Studies.Explaining;

/// <summary>Tells how a model is split and how it will be solved, without evaluating it.</summary>
internal sealed class Explanation(CompositeForm form, SolverOptions options)
{
    private const int MostListed = 12;

    private Model Model => form.Model;

    /// <summary>Headings, each with its lines.</summary>
    public List<(string Heading, string[] Lines)> Sections()
    {
        // Nothing is evaluated, so there need be no blocks.
        using var pool = new ComputePool(1);
        using var blocks = new LocalBlocks(form, [], pool);
        var centres = new Centres(form, blocks, usesWorkingSets: false);

        var parts = form.Rows.Select(row => Summands.Of(row, form.IsOuter)).ToList();
        var atoms = parts.SelectMany(row => row.Terms).Select(term => term.Atom);
        var components = Graph.Reachable(atoms, IsComponent).Where(IsComponent).OrderBy(node => node[0].Id).ToList();
        var numbers = components.Index().ToDictionary(component => component.Item, component => component.Index + 1);
        var plain = new ExpressionText(Model, _ => null);
        var outer = new ExpressionText(Model, node => numbers.TryGetValue(node, out var number) ? $"F{number}" : null);
        var objective = parts[0].Smooth.Graph.Sum(parts[0].Terms.Select(term => term.Factor * term.Atom));
        var penalties = form.Nonlinear.Select((constraint, k) =>
            $"rho*{(constraint.IsEquality ? "abs" : "pos")}({outer.Of(form.Rows[k + 1])})");
        return
        [
            ("X", [.. Listed(Model.Variables.Select(Bounds)), .. Listed(form.Linear.Select(row => row.Source.Origin.Text))]),
            ("Sets", [.. Listed(form.Anchoring.HardSets.Select(set => set.Name.Trim('\'')))]),
            ("f0", [plain.Of(parts[0].Smooth) + (Model.Maximize ? "   (the objective is negated, to be minimised)" : "")]),
            ("h", OrNone(Listed([.. objective.Is(0) ? [] : (string[])[outer.Of(objective)], .. penalties]))),
            ("F", OrNone(Listed(components.Select(node =>
                $"F{numbers[node]} = {plain.Of(node)}{(node.DependsOn(Dependence.Scenario) ? "   in each scenario" : "")}")))),
            ("Convex", [Convexity()]),
            ("Algorithm", [.. Algorithm()]),
            ("Approximations", [.. Approximations(centres)]),
            ("Scenarios", [Scenarios(), .. Model.SecondStages.Select(SecondStage)]),
            ("Memory", [.. Memory(centres)]),
        ];
    }

    private static bool IsComponent(Node node) => node.Operation == Markers.Component;

    private static string[] OrNone(IEnumerable<string> lines) => [.. lines.DefaultIfEmpty("none")];

    private static IEnumerable<string> Listed(IEnumerable<string> lines) =>
        lines.Take(MostListed).Concat(lines.Count() is > MostListed and var count ? [$"... and {count - MostListed} more"] : []);

    private static string Bounds(Variable variable)
    {
        const int MostShown = 4;
        static string Show(double[] bounds)
        {
            if (bounds.Distinct().Count() == 1)
                return Invariant($"{bounds[0]:G6}");
            var first = string.Join(", ", bounds.Take(MostShown).Select(bound => Invariant($"{bound:G6}")));
            return bounds.Length > MostShown ? $"[{first}, ...]" : $"[{first}]";
        }

        var (hasLower, hasUpper) = (variable.Lower.Any(double.IsFinite), variable.Upper.Any(double.IsFinite));
        var name = variable.IsVector ? $"{variable.Name}[1..{variable.Size}]" : variable.Name;
        return hasLower || hasUpper
            ? $"{(hasLower ? $"{Show(variable.Lower)} <= " : "")}{name}{(hasUpper ? $" <= {Show(variable.Upper)}" : "")}"
            : $"{name} free";
    }

    private string Convexity() =>
        !form.IsConvex ? "not proved: the answer will be a stationary point"
        : form.Anchoring.HardSets.Length > 0 ? "proved for all but the sets"
        : "yes, proved: a bound can certify the optimum";

    private IEnumerable<string> Algorithm()
    {
        yield return "the composite proximal bundle method (Algorithm 2), inside the loop of global approximations (Algorithm 1)";
        if (form.Anchoring.Length > 0)
            yield return "concave parts and distances to sets are fixed at an anchor, which follows the iterates (Algorithm 3)";
        if (form.Anchoring.HardSets.Length > 0)
            yield return "the sets are approached through their squared distances, and then met exactly";
        var hasTail = form.Measures.Exists(measure => measure is { Role: MeasureRole.Outer, Functions: [] }
            && (measure.Node.Operation == Operations.Cvar || measure.Node.Operation == Operations.Worst));
        if (form.Terms.Length > 0)
        {
            var terms = form.Terms.Length == 1 ? "the one term" : $"each of {form.Terms.Length} terms";
            yield return options.LowerModel == LowerModel.CuttingPlane
                ? "one set of cuts for the whole of h"
                : $"the three-layer model, with cuts for {terms} of h"
                    + (hasTail && options.LowerModel == LowerModel.WorkingSet
                        ? "; a thin tail gets a working set of scenarios"
                        : "");
        }

        yield return form.IsAffine ? "F is affine, so its linearisation is exact"
            : options.VariableMetric ? "smooth parts are linearised at each centre, and a variable metric learns their curvature"
            : "smooth parts are linearised at each centre";
    }

    private IEnumerable<string> Approximations(Centres centres)
    {
        if (form.Nonlinear.Length > 0)
            yield return "an exact penalty, whose weight rho rises until the constraints hold";
        if (form.Smoothing != SmoothingNeed.None)
        {
            yield return form.Smoothing == SmoothingNeed.Temporary
                ? "kinks in F are smoothed at first, and then followed along their active piece"
                : "F is smoothed or regularised, less and less, until it agrees with the actual problem";
        }

        if (ModelShape.FirstThinning(form, centres) is > 1 and var thinning)
            yield return $"second stages solved at first in one scenario of every {thinning}";

        if (ModelShape.FirstSample(form, centres) is { } first && Schedule.IsWorthSampling(first, Model.Scenarios!.Count))
            yield return Invariant($"a growing sample, from the first {first:N0} scenarios to all");
        yield return Invariant($"a tolerance that falls to {options.Tolerance:0.#e0}");
    }

    private string Scenarios()
    {
        if (Model.Scenarios is not { } source)
            return "none";
        var origin = source switch
        {
            { IsSample: true } => "sampled",
            TableScenarios { FileName: { } file } => $"from {file}",
            _ => "every outcome listed",
        };
        var columns = source.Columns.Count;
        return Invariant($"{source.Count:N0}, {origin}{(source.HasProbabilities ? ", weighted" : "")}")
            + $"; {columns} {(columns == 1 ? "column" : "columns")} in use"
            + (columns > 0 ? $": {string.Join(", ", Listed(source.Columns))}" : "");
    }

    private static string SecondStage(SecondStage stage) =>
        $"second stage {stage.Name}: {new StageForm(stage).Kind.ToString().ToLowerInvariant()}, with "
        + $"{stage.Variables.Sum(variable => variable.Size)} variables and {stage.Constraints.Count} constraints";

    // Blocks keep the data as far as their budget goes, and a table is also held as it was read. A risk measure that has no
    // working set stores a value for each scenario.
    private IEnumerable<string> Memory(Centres centres)
    {
        var count = Model.Scenarios?.Count ?? 0;
        var column = (double)sizeof(double) * count;
        var data = column * form.ChunkColumns;
        var kept = form.Functions.Count > 0 ? data : Math.Min(data, ScenarioChunks.Budget);
        var storesValues = form.Measures.Exists(measure => measure.Node.Operation is WorstCaseMeasure
            && !(options.LowerModel == LowerModel.WorkingSet && centres.Evaluators[measure.Index].SuitsWorkingSet(count)));
        var others = (storesValues ? 1 : 0) + (Model.Scenarios is TableScenarios table ? table.Columns.Count : 0);
        yield return $"{Size(kept + (others * column))} for the scenarios in one process, besides the program itself"
            + (Model.SecondStages.Count > 0 ? " and the bases that second stages keep" : "");
        if (kept < data)
            yield return $"all their data would take {Size(data)}, so the rest is drawn again in each pass";
    }

    private static string Size(double bytes) => bytes switch
    {
        < 1e6 => "under 1 MB",
        < 1e9 => Invariant($"about {bytes / 1e6:0} MB"),
        _ => Invariant($"about {bytes / 1e9:0.#} GB"),
    };
}
