using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>A weighted sum, over the scenarios, of a function of each one's copy of a template.</summary>
/// <param name="Template">The template.</param>
/// <param name="Linear">The function's linear part.</param>
/// <param name="Hessian">The Hessian of its quadratic part.</param>
/// <param name="Unit">What the weight of a scenario is multiplied by.</param>
internal sealed record ScenarioSum(Template Template, List<Entry> Linear, List<CurvedEntry> Hessian, double Unit);

/// <summary>
/// Reads the part of a model that all scenarios share. Each measure in it becomes sums over the scenarios, and gives
/// them templates.
/// </summary>
internal sealed class SharedReader(CompositeForm form) : LinearReader(form, new Template(null, isWeighted: false))
{
    public const string QuadraticInRow = "a quadratic cost stands elsewhere than under a mean in the objective";

    private readonly Dictionary<Node, List<Entry>> measures = [];
    private readonly Dictionary<Node, Entry> variables = [];
    private readonly List<ScenarioReader> readers = [];

    public override string? Obstacle { get; set; }

    public List<ScenarioSum> Sums { get; } = [];

    public IEnumerable<Template> Templates => readers.Select(reader => reader.Template);

    public override Entry NewVariable(double lower, double upper = double.PositiveInfinity)
    {
        Template.Lower.Add(lower);
        Template.Upper.Add(upper);
        return new Entry(Place.Shared, Form.Inputs.Variables + Template.Lower.Count - 1);
    }

    public override void AddRow(List<Entry> body, double lower = double.NegativeInfinity, double upper = 0)
    {
        RequireLinear(body);
        Template.Rows.Add(new TemplateRow(body, lower, upper));
    }

    public void RequireLinear(List<Entry> function)
    {
        if (function.Exists(entry => entry.Place == Place.Sum && Sums[entry.Index].Hessian.Count > 0))
            Obstacle ??= QuadraticInRow;
    }

    /// <summary>A variable that equals an expression, for scenarios to refer to.</summary>
    public Entry VariableFor(Node node)
    {
        if (variables.TryGetValue(node, out var known))
            return known;
        var function = Read(node);
        variables[node] = NewVariable(double.NegativeInfinity);
        AddRow([.. function, variables[node].Negated()], lower: 0);
        return variables[node];
    }

    protected override bool IsAtom(Node node) => false;

    protected override List<Entry>? Atom(Node node)
    {
        if (node.Operation is not Measure)
            return null;
        if (!measures.ContainsKey(node) && OfMeasure(Form.MeasureOf(node)) is { } read)
            measures[node] = read;
        return measures.GetValueOrDefault(node);
    }

    private List<Entry>? OfMeasure(FormMeasure measure) => measure.Node.Operation switch
    {
        Mean or Total => MeanOrTotal(measure),
        Worst => Tail(measure, 0),
        Cvar => Tail(measure, 1 - measure.Node[1].Value),
        DroTv => TotalVariation(measure, Math.Min(measure.Node[1].Value, 1)),
        _ => null,
    };

    /// <summary>
    /// The worst distribution moves the cheapest share r of the probability onto the dearest scenario.
    /// </summary>
    private List<Entry> TotalVariation(FormMeasure measure, double radius) =>
    [
        .. radius > 0 ? Times(Tail(measure, 0), Features.One, radius) : [],
        .. radius < 1 ? Times(Tail(measure, 1 - radius), Features.One, 1 - radius) : [],
    ];

    /// <summary>
    /// Each kink of a sum gets a template of its own, as the scenarios near one are not near another.
    /// </summary>
    private List<Entry> MeanOrTotal(FormMeasure measure)
    {
        var isTotal = measure.Node.Operation is Total;
        var argument = measure.Node[0];
        var summands = measure.Functions.Length > 0 ? [new Summand(1, argument)] : Summands.All(argument, Form.IsOuter);
        bool IsKinked(Summand summand) => Form.IsOuter(summand.Atom) && !Markers.IsComponent(summand.Atom);
        List<List<Summand>> parts = [.. summands.Where(IsKinked).Select(List<Summand> (summand) => [summand])];
        parts.Add(summands.FindAll(summand => !IsKinked(summand)));

        List<Entry> sums = [];
        foreach (var part in parts.Where(part => part.Count > 0))
        {
            var reader = ReaderFor(measure, isCounted: isTotal);
            List<Entry> value = [.. part.SelectMany(summand => reader.Read(summand.Atom, factor: summand.Factor))];
            reader.Template.Outcomes.Add(new Measured(value));
            sums.Add(SumOf(reader, value, isTotal ? 1 : MeanUnit()));
        }

        return sums;
    }

    /// <summary>
    /// Rockafellar and Uryasev's least <c>t + E[max(e − t, 0)] / mass</c>. Without any mass it is the least t that no
    /// outcome exceeds.
    /// </summary>
    private List<Entry> Tail(FormMeasure measure, double mass)
    {
        var reader = ReaderFor(measure, isCounted: mass == 0);
        var value = reader.Read(measure.Node[0]);
        var threshold = NewVariable(double.NegativeInfinity);
        reader.Template.Outcomes.Add(new Measured(value, threshold.Index, mass));
        List<Entry> excess = mass > 0 ? [reader.NewVariable(0)] : [];
        reader.AddRow([.. value, threshold.Negated(), .. excess.Select(entry => entry.Negated())]);
        return mass > 0 ? [threshold, SumOf(reader, excess, MeanUnit() / mass)] : [threshold];
    }

    private double MeanUnit() => Form.ProbabilityColumn is null ? 1.0 / Form.Model.Scenarios!.Count : 1;

    private Entry SumOf(ScenarioReader reader, List<Entry> function, double unit)
    {
        var (linear, hessian) = reader.WrittenOut(function);
        Sums.Add(new ScenarioSum(reader.Template, linear, hessian, unit));
        return new Entry(Place.Sum, Sums.Count - 1);
    }

    /// <summary>
    /// Measures of the same second stages share a template, so that each scenario has one copy of those.
    /// </summary>
    private ScenarioReader ReaderFor(FormMeasure measure, bool isCounted)
    {
        var isWeighted = !isCounted && Form.ProbabilityColumn is not null;
        bool Serves(ScenarioReader reader) => reader.Template.IsWeighted == isWeighted
            && reader.Template.Measure!.Functions.SequenceEqual(measure.Functions);
        if (measure.Functions.Length > 0 && readers.Find(Serves) is { } known)
            return known;
        readers.Add(new ScenarioReader(Form, new Template(measure, isWeighted), this));
        return readers[^1];
    }
}
