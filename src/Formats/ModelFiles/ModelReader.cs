using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>
/// Reads a model in three passes. It declares every name; works out every formula in a scratch graph; and copies what
/// the objective and the constraints use into the model's own graph, which numbers the variables, columns and second
/// stages.
/// </summary>
internal sealed class ModelReader
{
    public static readonly string[] Keys =
    [
        "name", "sets", "variables", "parameters", "scenarios", "define", "recourse", "simulators", "minimize",
        "maximize", "subject_to", "options", "$schema",
    ];

    private const string Relaxation = "integrality was dropped, so this is the answer to the relaxation";

    private readonly YamlMap root;
    private readonly ModelOverrides overrides;
    private readonly Binder binder;
    private readonly VariableReader firstStage;
    private readonly VariableReader secondStage;
    private readonly List<(SecondStage Program, List<Meaning> Variables)> stages = [];

    public ModelReader(YamlItem document, ModelOverrides overrides, CancellationToken cancellation)
    {
        root = document.AsMap("a model").Allowing(Keys);
        this.overrides = overrides;
        binder = new(new(), new(), cancellation) { WritesOut = overrides.WritesOut };
        firstStage = new(binder, Leaf.Variable);
        secondStage = new(binder, Leaf.SecondStageVariable);
    }

    public bool HasShortForms => binder.HasPackedMatrix || binder.HasIdiom;

    public LoadedModel Read()
    {
        binder.Names.Add(new("pi", "the number pi", () => binder.Constant(Math.PI)));
        var file = new SourceLocation(root.Location.File);
        var tables = new DataFiles(binder, overrides.Files);
        foreach (var (key, item) in Section("sets"))
            new SetReader(binder, tables).Declare(key, item);
        new ParameterReader(binder, tables, overrides.Parameters).Declare(Section("parameters"), file);
        var variables = firstStage.Declare(root, null);
        using var scenarios = ScenarioReader.Declare(root, binder, tables, overrides);
        foreach (var (key, item) in Section("simulators"))
            binder.DeclareSimulator(key, item);
        DeclareDefinitions();
        foreach (var (key, program) in Section("recourse"))
            DeclareSecondStage(key, program);

        binder.Names.ComputeAll();
        tables.RequireReplaced(file);
        var (objective, maximize, formula) = ReadObjective(root, Scope.Model);
        var constraints = new ConstraintReader(binder).Read(root["subject_to"], Scope.Model);
        constraints.AddRange(scenarios?.ParameterLimits.Constraints ?? []);
        if (overrides.DataFile is not null)
            DistributionCall.RequireReplaceable(root["scenarios"] as YamlMap, binder);
        CheckVariables(objective, formula, constraints, null);
        if (objective.DependsOn(Dependence.Scenario))
        {
            throw formula.Error("the objective has a value in each scenario; " +
                "make it one number with a measure, such as mean(...), cvar(..., 0.95) or worst(...)");
        }

        var model = new Model
        {
            Name = root["name"] is { IsEmpty: false } name ? name.AsScalar("the name").Text.Trim() : null,
            Variables = firstStage.Variables(variables),
            Objective = objective,
            Maximize = maximize,
            Constraints = constraints,
            SecondStages = stages.ConvertAll(stage => stage.Program),
        };
        var positions = stages.SelectMany(stage => secondStage.Positions(stage.Variables)).ToDictionary();
        model = Renumbering.Apply(model, firstStage.Positions(variables), positions, scenarios);
        model = scenarios?.ParameterLimits.WithoutImplied(model) ?? model;
        model = model with { Warnings = [.. root.Source.Warnings, .. tables.Warnings.Distinct(), .. model.Warnings] };
        if (overrides.Relax && model.HasIntegers)
            model = model.Relaxed() with { Warnings = [.. model.Warnings, Relaxation] };
        return new(model, ReadOptions()) { DataFiles = [.. tables.Paths.Distinct()] };
    }

    private IReadOnlyList<(YamlScalar Key, YamlItem Value)> Section(string key) =>
        root[key]?.AsMap($"'{key}'").Entries ?? [];

    private List<ModelOption> ReadOptions() =>
        [.. Section("options").Select(entry =>
            new ModelOption(entry.Key.Text, entry.Value.AsScalar("an option").Text, entry.Key.Location))];

    private void DeclareDefinitions()
    {
        var lines = new Dictionary<string, int>();
        foreach (var (key, item) in Section("define"))
        {
            var (name, indices) = FormulaParser.ParseHead(key);
            if (lines.TryGetValue(name.Name, out var earlier))
                throw key.Error($"{name.Quoted} is defined twice; it is also on line {earlier}");
            lines[name.Name] = key.Location.Line;
            var body = Formula(item, $"the definition of {name.Quoted}", key);
            binder.Names.Add(new(name.Name, "a definition", () => binder.Tabulate(body, indices, Scope.Model)));
        }
    }

    private static Syntax Formula(YamlItem item, string what, YamlScalar key) => item is YamlList list
        ? new ListSyntax(new(key, 0, key.Text.Length), [.. list.Items.Select(entry => Formula(entry, what, key))])
        : FormulaParser.Parse(item.AsScalar(what));

    private void DeclareSecondStage(YamlScalar key, YamlItem item)
    {
        var name = Names.Declared(key);
        var program = item.AsMap($"the second stage {name}")
            .Allowing("variables", "minimize", "maximize", "subject_to");
        if (!binder.HasScenarios)
            throw key.Error("a second stage is solved in each scenario, and this model has no 'scenarios'");
        var variables = secondStage.Declare(program, name);
        binder.Names.Add(new(name, "a second stage", () =>
        {
            var (objective, maximize, formula) = ReadObjective(program, new(name));
            var constraints = new ConstraintReader(binder).Read(program["subject_to"], new(name));
            constraints.AddRange(StageBounds.Constraints(program, variables, binder));
            CheckVariables(objective, formula, constraints, name);
            var origin = new Origin(name, key.Location);
            var loss = maximize ? -objective : objective;
            var stage = new SecondStage(name, secondStage.Variables(variables), loss, constraints, origin);
            stages.Add((stage, variables));
            var value = binder.Graph.Leaf(Leaf.Recourse, stages.Count - 1);
            binder.Graph.Note(value, origin);
            return new(maximize ? -value : value);
        }));
    }

    private (Node Objective, bool Maximize, Syntax Formula) ReadObjective(YamlMap program, Scope scope)
    {
        if (program["minimize"] is not null && program.KeyOf("maximize") is { } second)
            throw second.Error("there is both 'minimize' and 'maximize'; keep one");
        var item = program["minimize"] ?? program["maximize"]
            ?? throw program.Error("there is no objective; add 'minimize' or 'maximize'");
        var formula = FormulaParser.Parse(item.AsScalar("the objective"));
        var objective = binder.Scalar(formula, scope, "the objective");
        return objective.IsConstant && double.IsInfinity(objective.Value)
            ? throw formula.Error("the objective is infinite")
            : (objective, program["maximize"] is not null, formula);
    }

    /// <summary>Refuses a second-stage variable outside its program, and one second stage inside another.</summary>
    private void CheckVariables(Node objective, Syntax formula, List<Constraint> constraints, string? stage)
    {
        Check([objective], formula.Origin);
        constraints.ForEach(constraint => Check([constraint.Left, constraint.Right], constraint.Origin));

        void Check(Node[] roots, Origin origin)
        {
            if (stage is null && !Array.Exists(roots, node => node.DependsOn(Dependence.SecondStage)))
                return;
            foreach (var node in Graph.Reachable(roots))
            {
                if (Objection(node, stage) is { } objection)
                    throw new InputException(objection, origin.Location);
            }
        }
    }

    private string? Objection(Node node, string? stage)
    {
        if (node.Operation == Leaf.Recourse && stage is not null)
            return $"one second stage cannot use the value of another, {stages[node.Index].Program.Name}";
        if (node.Operation != Leaf.SecondStageVariable)
            return null;
        var owner = secondStage.Owner(node.Index);
        if (owner.Stage == stage)
            return null;
        return $"{owner.Name} is {owner.Kind}, and has no value outside that second stage";
    }
}
