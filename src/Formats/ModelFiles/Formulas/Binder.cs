using System.Globalization;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>
/// Gives formulas their meaning: looks up their names, writes out generators and vectors, and makes the nodes.
/// </summary>
internal sealed partial class Binder(Graph graph, Names names, CancellationToken cancellation)
{
    /// <summary>The size below which a whole number is taken as exact. Doubles skip some from 9e15 on.</summary>
    private const double LargestInteger = 1e15;

    /// <summary>How far from whole a count or an index may be: 0.3/0.1 is whole but for rounding.</summary>
    private const double IntegerTolerance = 1e-9;

    private const string StrayGenerator =
        "a generator must stand inside a function such as sum(...), or inside [...] with quotes round the whole list";

    private const string StrayComparison = "a comparison, which belongs under 'subject_to' or after a generator's 'if'";

    private long steps;
    private int depth;

    public Graph Graph { get; } = graph;

    public Names Names { get; } = names;

    /// <summary>Whether the model has scenarios for a measure to range over.</summary>
    public bool HasScenarios { get; set; }

    /// <summary>A formula that must be an expression, or a vector of them at any depth.</summary>
    public Value Evaluate(Syntax syntax, Scope scope)
    {
        var value = EvaluateWithLabels(syntax, scope);
        return value.HasText ? throw NotNumber(syntax, value, scope) : value;
    }

    /// <summary>A formula that may also be a label, a tuple or a set.</summary>
    public Value EvaluateWithLabels(Syntax syntax, Scope scope)
    {
        Spend(1, syntax);
        depth++;
        if (depth > Limits.DefinitionDepth)
        {
            var cause = $"definitions are nested deeper than the limit of {Limits.DefinitionDepth}";
            throw syntax.Error($"{cause}; put each before its uses");
        }

        var value = syntax switch
        {
            NumberSyntax number => Constant(number.Value),
            NameSyntax name => Look(name, scope),
            IndexSyntax index => Pick(index, scope),
            LabelSyntax label => ValueOf(label.Label).Items[0],
            TupleSyntax tuple => Tuple(tuple, scope),
            CallSyntax call => simulators.ContainsKey(call.Name) ? Simulate(call, scope) : Call(call, scope),
            ListSyntax list => Vector([.. Expand(list.Items, scope, EvaluateWithLabels)], syntax),
            PrefixSyntax { Operator: "-" } minus =>
                Apply(Operations.Multiply, [Constant(-1), Evaluate(minus.Operand, scope)], minus, scope),
            ChainSyntax { Level: Precedence.Sum } sum => Add(sum, scope),
            ChainSyntax { Level: Precedence.Product or Precedence.Power } product => Multiply(product, scope),
            ChainSyntax { Level: Precedence.Range } range => Range(range, scope),
            NamedSyntax named => throw named.Misplaced(),
            GeneratorSyntax => throw syntax.Error(StrayGenerator),
            _ => throw syntax.Error($"{syntax.Quoted} is {StrayComparison}"),
        };
        depth--;
        return value;
    }

    /// <summary>A formula that must be one expression, in a role such as "the objective".</summary>
    public Node Scalar(Syntax syntax, Scope scope, string what) =>
        Evaluate(syntax, scope).Node ?? throw NotScalar(syntax, what);

    /// <summary>A formula that must be one constant.</summary>
    public double Number(Syntax syntax, Scope scope, string what) =>
        RequireConstant(Scalar(syntax, scope, what), syntax, what);

    /// <summary>A formula that must be a whole number.</summary>
    public long Integer(Syntax syntax, Scope scope, string what) =>
        Whole(Number(syntax, scope, what), syntax, scope, what);

    /// <summary>A formula that must be a constant, or a vector of them at any depth.</summary>
    public Value Constants(Syntax syntax, Scope scope, string what)
    {
        var value = Evaluate(syntax, scope);
        Spend(value.Size, syntax);
        foreach (var node in value.Flatten())
            RequireConstant(node, syntax, what);
        return value;
    }

    /// <summary>A YAML value that must be a constant, or a list of them at any depth.</summary>
    public Value Constants(YamlItem item, string what) => item is YamlList list
        ? new([.. list.Items.Select(entry => Constants(entry, what))])
        : Constants(FormulaParser.Parse(item.AsScalar(what)), Scope.Model, what);

    /// <summary>A YAML value that must be a whole number from 1 to <paramref name="limit"/>.</summary>
    public long Count(YamlItem item, string what, long limit)
    {
        var count = Integer(FormulaParser.Parse(item.AsScalar(what)), Scope.Model, what);
        if (count < 1 || count > limit)
            throw item.Error($"{what} must be from 1 to {limit}, but is {Show(count)}");
        return count;
    }

    /// <summary>The <c>size</c> of a vector; null if none is written.</summary>
    public int? Size(YamlItem? item, string name) =>
        item is null ? null : (int)Count(item, $"the size of {name}", Limits.VectorSize);

    public Value Constant(double number) => new(Graph.Constant(number));

    /// <summary>Counts work against the limits on expansion, and stops it if it was cancelled.</summary>
    public void Spend(long work, Syntax syntax)
    {
        cancellation.ThrowIfCancellationRequested();
        steps += work;
        if (steps > Limits.ExpansionSteps || Graph.Count > Limits.Operations)
            throw TooLarge(syntax);
    }

    public static string Show(double number) =>
        double.IsInfinity(number) ? (number > 0 ? "inf" : "-inf") : number.ToString(CultureInfo.InvariantCulture);

    private static InputException TooLarge(Syntax syntax)
    {
        var limits = $"{Limits.Operations} operations or {Limits.ExpansionSteps} steps of expansion";
        const string Advice = "data with many rows belongs under 'scenarios'";
        return syntax.Error($"written out, the model passes the limit of {limits}; {Advice}");
    }

    private static InputException NotScalar(Syntax syntax, string what)
    {
        const string Advice = "index it, or use sum(...) or max(...)";
        return syntax.Error($"{what} must be one number, but {syntax.Quoted} is a vector; {Advice}");
    }

    private static long Whole(double number, Syntax syntax, Scope scope, string what) =>
        Math.Abs(number) < LargestInteger && Math.Abs(number - Math.Round(number)) <= IntegerTolerance
            ? (long)Math.Round(number)
            : throw syntax.Error($"{what} must be a whole number, but is {Show(number)}{scope.Where}");

    private static double RequireConstant(Node node, Syntax syntax, string what)
    {
        if (node.IsConstant)
            return node.Value;
        var source = node.DependsOn(Dependence.Decision | Dependence.SecondStage) ? "the variables" : "the scenarios";
        throw syntax.Error($"{what} must be a constant, but {syntax.Quoted} depends on {source}");
    }

    private Value Look(NameSyntax name, Scope scope)
    {
        if ((scope.Find(name.Name) ?? Names.Find(name, scope.Stage)) is { } value)
            return value;
        if (name.Name.ToUpperInvariant() is "INF" or "INFINITY")
            return Constant(double.PositiveInfinity);
        throw Operations.Find(name.Name)?.Signature is not null
            ? name.Error($"{name.Quoted} is a function; write {name.Name}(...)")
            : Names.Unknown(name, scope.Indices);
    }

    private Value Vector(Value[] items, Syntax syntax, int first = 1, LabelSet? set = null)
    {
        var vector = new Value(items, first, set);
        Spend(items.Length, syntax);
        if (vector.Size > Limits.ExpansionSteps)
            throw TooLarge(syntax);
        if (vector.Height > YamlReader.MostDepth)
            throw syntax.Error($"lists are nested deeper than the limit of {YamlReader.MostDepth}");
        return vector;
    }
}
