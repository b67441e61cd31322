namespace CompositeOpt.Modeling.Expressions;

/// <summary>How a model calls an operation.</summary>
/// <param name="Operands">
/// How many expressions come first. Vectors among them apply the operation entry by entry.
/// </param>
/// <param name="Constants">The names of the constants that follow them.</param>
/// <param name="TakesList">
/// Whether a list of one or more entries comes last, as arguments, vectors or a generator.
/// </param>
internal sealed record Signature(int Operands, string[] Constants, bool TakesList = false)
{
    public static Signature Unary { get; } = new(1, []);

    public static Signature Binary { get; } = new(2, []);

    public static Signature List { get; } = new(0, [], TakesList: true);
}

/// <summary>
/// What a node does with its arguments. There is one instance of each, listed in <c>Operations</c>, except of those
/// that hold data of their own.
/// </summary>
internal abstract class Operation(string name, Signature? signature)
{
    /// <summary>The name in model files and in stored jobs.</summary>
    public string Name { get; } = name;

    /// <summary>Null if a model cannot call it by name.</summary>
    public Signature? Signature { get; } = signature;

    /// <summary>Why a model may not pass these arguments, which fit the signature; null if it may.</summary>
    public virtual string? Objection(Node[] arguments) => null;

    /// <summary>An equal and simpler expression, or one in more basic operations; null if there is none.</summary>
    public virtual Node? Simplify(Graph graph, Node[] arguments) => null;

    public virtual Dependence DependenceOf(Node[] arguments)
    {
        var all = Dependence.None;
        foreach (var argument in arguments)
            all |= argument.Dependence;
        return all;
    }
}

/// <summary>A name for an expression in other operations, which takes its place in the graph.</summary>
internal sealed class Shorthand(string name, Signature signature, Func<Graph, Node[], Node> expand)
    : Operation(name, signature)
{
    public override Node Simplify(Graph graph, Node[] arguments) => expand(graph, arguments);
}

/// <summary>A kind of node without arguments.</summary>
internal sealed class Leaf(string name, Dependence dependence) : Operation(name, null)
{
    public static Leaf Constant { get; } = new("constant", Dependence.None);

    /// <summary>A first-stage variable.</summary>
    public static Leaf Variable { get; } = new("variable", Dependence.Decision);

    /// <summary>A column of the scenarios' data.</summary>
    public static Leaf Column { get; } = new("column", Dependence.Scenario);

    /// <summary>A variable of the second stage in whose objective or constraints it stands.</summary>
    public static Leaf SecondStageVariable { get; } = new("second-stage variable", Dependence.SecondStage);

    /// <summary>The optimal value of one of the model's second stages.</summary>
    public static Leaf Recourse { get; } = new("recourse", Dependence.Decision | Dependence.Scenario);

    /// <summary>A number that a kernel is given each time that it runs. Models hold none.</summary>
    public static Leaf Input { get; } = new("input", Dependence.Runtime);

    /// <summary>An entry of Algorithm 3's anchor x_k or, past those, of its projections.</summary>
    public static Leaf Anchor { get; } = new("anchor", Dependence.Runtime);

    public override Dependence DependenceOf(Node[] arguments) => dependence;
}
