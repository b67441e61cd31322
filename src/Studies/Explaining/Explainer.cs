using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using static System.FormattableString;

namespace CompositeOpt.Studies.Explaining;

/// <summary>Tells how a model is split and how it will be solved, without evaluating it.</summary>
internal sealed class Explainer(CompositeForm form, SolverOptions options)
{
    /// <summary>A longer list is cut short, so that the whole explanation fits on a screen or two.</summary>
    private const int MostListed = 12;

    /// <summary>So many bounds of a vector fit on its line.</summary>
    private const int MostBoundsShown = 4;

    private const double Megabyte = 1e6, Gigabyte = 1e9;

    private readonly HoldingChoice choice = HoldingChoice.Of(form, options);
    private readonly IntegerPlan? plan = IntegerPlan.Of(form, options);

    private Model Model => form.Model;

    private bool IsTilted => TailTarget.NeedImportance(Model);

    private bool IsHeld => choice.Holds && plan is null;

    private bool IsExtensive => plan?.Method == IntegerMethod.Extensive;

    public Explanation Explain()
    {
        var sections = Sections();
        var isPlainSample = Model.Scenarios is { IsSample: true } && !IsTilted;
        var thinTails = isPlainSample ? ThinTails.Warnings(Model, "this sample") : [];
        return new(sections, [.. Model.Warnings, .. thinTails]);
    }

    private static bool IsComponent(Node node) => node.Operation == Markers.Component;

    private static string[] ListedOrNone(IEnumerable<string> lines) => Listed(lines) is [_, ..] some ? some : ["none"];

    private static string[] Listed(IEnumerable<string> lines)
    {
        var omitted = lines.Count() - MostListed;
        return omitted > 0 ? [.. lines.Take(MostListed), $"... and {omitted} more"] : [.. lines];
    }

    private static string Bounds(Variable variable)
    {
        var indices = variable.Sets.Count > 0 ? variable.Sets
            : variable.Labels.Count > 0 ? variable.Labels[^1].Select(last => $"1..{last}")
            : [$"1..{variable.Size}"];
        var name = variable.IsVector ? $"{variable.Name}[{string.Join(", ", indices)}]" : variable.Name;
        var lower = variable.Lower.Any(double.IsFinite) ? $"{Show(variable.Lower)} <= " : null;
        var upper = variable.Upper.Any(double.IsFinite) ? $" <= {Show(variable.Upper)}" : null;
        var range = lower is null && upper is null ? $"{name} free" : lower + name + upper;
        return variable.IsInteger ? $"{range}, integer" : range;
    }

    private static string Show(double[] bounds)
    {
        if (bounds.Distinct().Count() == 1)
            return Invariant($"{bounds[0]:G6}");
        var first = string.Join(", ", bounds.Take(MostBoundsShown).Select(bound => Invariant($"{bound:G6}")));
        return bounds.Length > MostBoundsShown ? $"[{first}, ...]" : $"[{first}]";
    }

    private List<(string Heading, IReadOnlyList<string> Lines)> Sections()
    {
        // Nothing is evaluated, so there need be no blocks.
        using var pool = new ComputePool(1);
        using var blocks = new LocalBlocks(form, [], pool);
        var centres = new Centres(form, blocks, usesWorkingSets: false);

        var rows = form.Rows.Select(row => Summands.Of(row, form.IsOuter)).ToList();
        var atoms = rows.SelectMany(row => row.Terms).Select(term => term.Atom);
        var components = Graph.Reachable(atoms, IsComponent).Where(IsComponent).OrderBy(node => node[0].Id).ToList();
        var names = components.Index().ToDictionary(found => found.Item, found => $"F{found.Index + 1}");
        var plain = new ExpressionText(Model, _ => null);
        var outer = new ExpressionText(Model, names.GetValueOrDefault);
        var outerObjective = rows[0].Smooth.Graph.Sum(rows[0].Terms.Select(term => term.Factor * term.Atom));

        string Component(Node node) =>
            $"{names[node]} = {plain.Of(node)}{(node.DependsOn(Dependence.Scenario) ? "   in each scenario" : "")}";
        var linearRows = form.Linear.Select(row => row.Source.Origin.Text);
        var inputs = InputText.Of(Model.Scenarios, MostListed);
        var negation = Model.Maximize ? "   (the objective is negated, to be minimised)" : "";
        return
        [
            ("X", [.. Listed(Model.Variables.Select(Bounds)), .. Listed(linearRows)]),
            ("Sets", Listed(form.Anchoring.HardSets.Select(set => set.Name.Trim('\'')))),
            ("f0", [plain.Of(rows[0].Smooth) + negation]),
            ("h", ListedOrNone([.. OuterTerms(outerObjective, outer)])),
            ("F", ListedOrNone(components.Select(Component))),
            ("Convex", [Convexity()]),
            ("Integers", plan is null ? [] : IntegerText.Of(plan)),
            ("Algorithm", IsExtensive ? [] : [.. Algorithm()]),
            ("Lower model", IsExtensive ? [] : [.. LowerModelLines()]),
            ("Approximations", [.. LimitText.Approximations(Model), .. IsExtensive ? [] : Approximations(centres)]),
            ("Scenarios", [Scenarios(), .. inputs, .. Model.SecondStages.Select(SecondStage)]),
            ("Memory", [.. Memory(centres)]),
        ];
    }

    private IEnumerable<string> OuterTerms(Node objective, ExpressionText text)
    {
        if (!objective.Is(0))
            yield return text.Of(objective);
        foreach (var sign in form.AssumedSigns)
            yield return $"a ratio assumes that {text.Of(sign.Ratio[sign.Other])} {(sign.Sign > 0 ? ">=" : "<=")} 0";
        foreach (var (k, constraint) in form.Nonlinear.Index())
            yield return $"rho*{(constraint.IsEquality ? "abs" : "pos")}({text.Of(form.Rows[k + 1])})";
    }

    private string Convexity() => form switch
    {
        _ when LimitText.HasProbability(Model) => "no, as it limits a probability: the answer will be stationary",
        { IsConvex: false } => "not proved: the answer will be a stationary point",
        { Anchoring.HardSets.Length: > 0 } => "proved for all but the sets",
        _ when plan is not null => "proved for all but the integers: bounds can certify the optimum",
        _ => "yes, proved: a bound can certify the optimum",
    };

    private IEnumerable<string> Algorithm()
    {
        const string Inner = "the composite proximal bundle method (Algorithm 2)";
        const string Anchor = "an anchor, which follows the iterates (Algorithm 3)";
        yield return $"{Inner}, inside the loop of global approximations (Algorithm 1)";
        if (form.Anchoring.Length > 0)
            yield return $"concave parts and distances to sets are fixed at {Anchor}";
        if (form.Anchoring.HardSets.Length > 0)
            yield return "the sets are approached through their squared distances, and then met exactly";
        yield return Linearisation();
    }

    private IEnumerable<string> LowerModelLines()
    {
        if (IsHeld && form.Terms.Length == 0)
        {
            yield return form.IsAffine
                ? "none: it is a linear program, and is solved in one piece"
                : "none: if the objective is quadratic, it is solved in one piece";
            yield break;
        }

        if (form.Terms.Length == 0)
            yield break;
        yield return IsHeld ? Held() : Cuts();
        if (plan is null)
            yield return $"because {choice.Reason}";
    }

    private string Held()
    {
        var templates = Array.FindAll(LiftedForm.Of(form).Templates, template => !template.IsLinear);
        if (templates.Length == 0)
            return "h itself, with a row in the master problem for each piece of a kink";

        var count = Model.Scenarios!.Count;
        var groups = templates.Max(template => HoldingChoice.FirstGroups(form, template));
        var hasStages = Array.Exists(templates, template => template.HasStages);
        var what = hasStages ? "the second stages" : "the scenarios";
        return groups == count
            ? Invariant($"h itself, with {what} in the master problem, all {count:N0} of them")
            : Invariant($"{what} in the master problem, {groups:N0} or more by themselves and the rest in groups");
    }

    private string Cuts()
    {
        if (options.LowerModel == LowerModel.CuttingPlane)
            return "one set of cuts for the whole of h";
        var terms = form.Terms.Length == 1 ? "the one term" : $"each of {form.Terms.Length} terms";
        var layers = $"the three-layer model, with cuts for {terms} of h";
        var hasTail = form.Measures.Exists(measure =>
            measure is { Role: MeasureRole.Outer, Functions: [], Node.Operation: Cvar or Worst });
        var usesWorkingSet = hasTail && options.LowerModel == LowerModel.WorkingSet && !IsTilted;
        return usesWorkingSet ? $"{layers}; a thin tail gets a working set of scenarios" : layers;
    }

    private string Linearisation()
    {
        const string AtCentres = "smooth parts are linearised at each centre";
        if (form.IsAffine)
            return "F is affine, so its linearisation is exact";
        return options.VariableMetric ? $"{AtCentres}, and a variable metric learns their curvature" : AtCentres;
    }

    private IEnumerable<string> Approximations(Centres centres)
    {
        if (IsHeld && form.Terms.Length > 0)
        {
            yield return "none: each iteration is judged on every scenario";
            yield break;
        }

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

        var firstSample = IsTilted ? null : ModelShape.FirstSample(form, centres);
        if (firstSample is { } first && Schedule.IsWorthSampling(first, Model.Scenarios!.Count))
            yield return Invariant($"a growing sample, from the first {first:N0} scenarios to all");
        yield return Invariant($"a tolerance that falls to {options.Tolerance:0.#e0}");
    }

    private string Scenarios()
    {
        if (Model.Scenarios is not { } source)
            return "none";
        var origin = source switch
        {
            _ when IsTilted => "sampled by importance",
            { IsSample: true } => "sampled",
            TableScenarios { FileName: { } file } => $"from {file}",
            _ => "every outcome listed",
        };
        var weighted = source.HasProbabilities ? ", weighted" : "";
        var columns = source.Columns.Count == 1 ? "1 column" : $"{source.Columns.Count} columns";
        var names = source.Columns.Count > 0 ? $": {string.Join(", ", Listed(source.Columns))}" : "";
        return Invariant($"{source.Count:N0}, {origin}{weighted}; {columns} in use{names}");
    }

    private static string SecondStage(SecondStage stage)
    {
        var kind = new StageForm(stage).Kind.ToString().ToLowerInvariant();
        var integers = Variable.IntegerEntries(stage.Variables).Length;
        var size = $"{stage.Variables.Sum(variable => variable.Size)} variables";
        size += integers > 0 ? $" ({integers} integer)" : "";
        return $"second stage {stage.Name}: {kind}, with {size} and {stage.Constraints.Count} constraints";
    }

    // Blocks keep the data as far as their budget goes, and a table is also held as it was read. A risk measure that
    // has no working set stores a value for each scenario.
    private IEnumerable<string> Memory(Centres centres)
    {
        var count = Model.Scenarios?.Count ?? 0;
        var column = (double)sizeof(double) * count;
        var data = column * form.ChunkColumns;
        var kept = form.Functions.Count > 0 ? data : Math.Min(data, ScenarioChunks.Budget);
        bool HasWorkingSet(int measure) =>
            options.LowerModel == LowerModel.WorkingSet && centres.Evaluators[measure].SuitsWorkingSet(count);
        var riskMeasures = form.Measures.Where(measure => measure.Node.Operation is WorstCaseMeasure);
        var valueColumns = riskMeasures.All(measure => HasWorkingSet(measure.Index)) ? 0 : 1;
        var tableColumns = Model.Scenarios is TableScenarios table ? table.Columns.Count : 0;
        var total = Size(kept + ((valueColumns + tableColumns) * column));
        var bases = Model.SecondStages.Count > 0 ? " and the bases that second stages keep" : "";
        yield return $"{total} for the scenarios in one process, besides the program itself{bases}";
        if (kept < data)
            yield return $"all their data would take {Size(data)}, so the rest is drawn again in each pass";
    }

    private static string Size(double bytes) => bytes switch
    {
        < Megabyte => "under 1 MB",
        < Gigabyte => Invariant($"about {bytes / Megabyte:0} MB"),
        _ => Invariant($"about {bytes / Gigabyte:0.#} GB"),
    };
}
