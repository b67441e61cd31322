using System.Globalization;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Scaling;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>
/// The optimal value of a second stage as a function of the first: Example 2 of de Oliveira and Royset.
/// </summary>
/// <remarks>
/// If the stage is convex in x and y together, its value is convex, and is part of h. If x is in its cost alone, the
/// regularised value is smooth, and is part of F. Otherwise it has kinks of both signs, and is part of h through a
/// convex local model. With integer variables, all this is said of its continuous relaxation.
/// </remarks>
internal sealed class StageFunction : ScenarioFunction
{
    /// <summary>
    /// A larger linear stage is not regularised, since that would make each solve a slower, quadratic one. Kinks that
    /// its costs cause are concave, so the envelope slope of any one solution still gives a model that lies above it.
    /// </summary>
    private const int LargestRegularised = 100;

    /// <summary>The entries in the matrix of a linear stage that is tiny.</summary>
    private const int MostTinyEntries = 50;

    /// <summary>Up to so many scenarios each have their own cuts in the master, and so need no stored ones.</summary>
    private const int MostWithoutStoredCuts = 100;

    /// <summary>With room for fewer cuts in each scenario, their bound is too weak to pay for itself.</summary>
    private const int FewestStoredCuts = 8;

    /// <summary>Stored cuts pay if a scenario's matrix has so many entries for each entry of a cut.</summary>
    private const int EntriesPerSlope = 4;

    /// <summary>More rows than this would not be read in one sentence.</summary>
    private const int MostRowsNamed = 6;

    /// <summary>
    /// A bound or right-hand side from this size on stands for no limit, and says nothing of the size of y.
    /// </summary>
    private const double NoLimit = 1e9;

    private readonly Model model;
    private readonly Lazy<RowFolding> folding;
    private readonly Lazy<double> regularisationUnit;

    public StageFunction(Model model, SecondStage stage)
    {
        this.model = model;
        var written = new StageForm(stage, model);
        if (stage.HasIntegers && written.Kind != StageKind.Linear)
            throw written.Refusal("some variables are integer, so it must be linear in its own variables");

        // In other units a whole number would no longer be one.
        Units = stage.HasIntegers ? null : StageUnits.For(written, model);
        Form = Units is null ? written : new StageForm(StageUnits.Restate(stage, Units), model);
        var (isCostConvex, areRowsConvex) = Convexity();
        IsConvex = isCostConvex && areRowsConvex;
        HasGlobalFeasibilityCuts = IsConvex || (areRowsConvex && !Form.HasDecisionInMatrix) || !Form.HasDecisionInRows;
        IsSmooth = !IsConvex && !Form.HasDecisionInRows;
        IsRegularised = !IsConvex && Form.HasDecisionInCosts && !stage.HasIntegers
            && (IsSmooth || Form.Kind != StageKind.Linear || Form.Lower.Length <= LargestRegularised);
        Expansion = new StageExpansion(Form, Source.Columns.Count, IsLinearised);
        folding = new(() => new RowFolding(Form));
        regularisationUnit = new(MeasureRegularisationUnit);
    }

    /// <summary>The stage as it is solved, which is in <see cref="Units"/> if there are any.</summary>
    public StageForm Form { get; }

    public ProgramUnits? Units { get; }

    public StageExpansion Expansion { get; }

    /// <summary>The rows that are solved as bounds, in a stage whose rows are linear.</summary>
    public RowFolding Folding => folding.Value;

    public FirstBasis FirstBasis { get; } = new();

    public ScenarioSource Source => model.Scenarios!;

    public override int[] Variables => Expansion.Variables;

    // Where x is in no coefficient, it acts only through the sides that hold it, and the offset.
    public override int SlopeRank => Form.Kind == StageKind.Smooth || Form.HasDecisionInCoefficients
        ? Variables.Length
        : Math.Min(Variables.Length, 1 + Form.RightSides.Count(side => side.DependsOn(Dependence.Decision)));

    public override bool IsSmooth { get; }

    public override bool IsConvex { get; }

    public override bool IsOwnModel => IsConvex;

    /// <summary>Whether it is part of h through a local model that is made anew at each centre.</summary>
    public bool IsLinearised => !IsConvex && !IsSmooth;

    public override bool IsRegularised { get; }

    public override bool HasGlobalFeasibilityCuts { get; }

    // A tiny linear stage has few bases, so that all its scenarios together cost little more than a sample.
    public override bool CanBeThinned => Form.Kind != StageKind.Linear || Form.Matrix.Length > MostTinyEntries;

    // A solve takes time with the size of the matrix, and a bound from stored cuts with that of a cut.
    public override bool HasStoredCuts => IsConvex && CanBeThinned && Source.Count > MostWithoutStoredCuts
        && ScenarioCuts.Room(Source.Count, Variables.Length) >= FewestStoredCuts
        && (Form.Kind != StageKind.Linear || Form.Matrix.Length >= EntriesPerSlope * Variables.Length);

    /// <summary>Prices a model's expressions at a decision, solving its second stages where they are needed.</summary>
    public static Pricing PricingOf(Model model, double[] point, ParallelOptions parallel)
    {
        StageFunction? StageAt(Node node) =>
            node.Operation == Leaf.Recourse ? new(model, model.SecondStages[node.Index]) : null;
        return Pricing.Here(model, StageAt, point, parallel);
    }

    /// <summary>The η of ½η‖y‖² for a relative smoothing.</summary>
    public double Regularisation(double smoothing) =>
        IsRegularised && smoothing > 0 ? smoothing * regularisationUnit.Value : 0;

    public override IScenarioFunction Open(ScenarioRange scenarios) => new StageEvaluator(this, scenarios);

    public override LinearProgram? DomainOf(long scenario, double[] point)
    {
        var hasLinearRows = Form.Kind != StageKind.Smooth && !Form.HasDecisionInMatrix;
        return hasLinearRows ? new StageDomain(Form, Source).In(scenario, point) : null;
    }

    public override string Describe(FeasibilityCut cut)
    {
        var rows = cut.Details.Select(row => Form.Rows[(int)row].Origin).Distinct().ToList();
        var named = string.Join(", ", rows.Take(MostRowsNamed).Select(NameOf));
        var more = rows.Count > MostRowsNamed ? $" and {rows.Count - MostRowsNamed} more rows" : "";
        var scenario = Source.Describe(cut.Scenario);
        var cause = rows.Count == 0 && Form.Stage.HasIntegers ? "the whole numbers" : named + more;
        return $"{cause} of the second stage {Spelling.Quote(Form.Stage.Name)} in {scenario}";
    }

    private static string NameOf(Origin row) => row.Location is { Line: > 0 } place
        ? string.Create(CultureInfo.InvariantCulture, $"{Spelling.Quote(row.Text)} (line {place.Line})")
        : Spelling.Quote(row.Text);

    /// <summary>Whether the cost, and the set that the rows allow, are proved convex in x and y together.</summary>
    private (bool Cost, bool Rows) Convexity()
    {
        // The solvers check a quadratic form in y themselves, which the rules of composition could not.
        var graph = new Graph();
        var first = model.Variables.Sum(variable => variable.Size);
        var areRowsPlain = Form.Kind != StageKind.Smooth && !Form.HasDecisionInMatrix;
        var cost = Form.Kind == StageKind.Smooth || Form.HasDecisionInCosts ? Form.Objective : Form.Offset;
        var rows = areRowsPlain ? Form.RightSides : Form.Rows.Select(row => row.Residual);
        Node? AfterX(Node node, Node[] _) =>
            node.Operation == Leaf.SecondStageVariable ? graph.Variable(first + node.Index) : null;
        var roots = graph.Import([cost, .. rows], AfterX);
        var facts = new Facts(model with { Variables = [.. model.Variables, .. Form.Stage.Variables] }, roots);

        // The residual of a row ≤ must be convex, that of a row ≥ concave. A right-hand side counts against the
        // residual.
        var residualSign = areRowsPlain ? -1 : 1;
        var areRowsConvex = true;
        for (var i = 0; i < Form.Rows.Length; i++)
        {
            var position = Form.Rows[i].Relation switch { Relation.AtMost => 1, Relation.AtLeast => -1, _ => 0 };
            areRowsConvex &= Facts.IsConvex(facts[roots[i + 1]].Curvature, residualSign * position);
        }

        return (Facts.IsConvex(facts[roots[0]].Curvature, 1), areRowsConvex);
    }

    /// <summary>The size of the costs over the size of y, as the start and the first scenario show them.</summary>
    private double MeasureRegularisationUnit()
    {
        var sheet = new Sheet(Expansion.Entries, Sheet.WidestVector);
        var data = new double[Source.Columns.Count + 1];
        Source.Fill(new ScenarioRange(0, 1), data, 1);
        foreach (var column in sheet.Inputs.Where(column => column < Expansion.DataColumns))
            sheet.Input(column)[0] = data[column];
        double[] start = [.. model.Variables.SelectMany(variable => variable.Start)];
        sheet.MoveTo(start, new double[start.Length]);
        sheet.Compute(1);

        static double Size(IEnumerable<double> numbers) =>
            numbers.Select(Math.Abs).Where(size => size is > 0 and < NoLimit).DefaultIfEmpty(1).Max();
        return Size(Expansion.Costs.Select(node => sheet[node][0]))
            / Size([.. Expansion.RightSides.Select(node => sheet[node][0]), .. Form.Lower, .. Form.Upper]);
    }
}
