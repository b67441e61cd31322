namespace CompositeOpt.Modeling.Expressions;

/// <summary>What the value of a node varies with.</summary>
[Flags]
internal enum Dependence
{
    None = 0,

    /// <summary>The first-stage variables.</summary>
    Decision = 1,

    /// <summary>The scenario. A measure removes this.</summary>
    Scenario = 2,

    /// <summary>The variables of a second stage.</summary>
    SecondStage = 4,

    /// <summary>A number that is known only while solving, such as the value of a measure.</summary>
    Runtime = 8,
}

/// <summary>
/// One scalar expression. A <see cref="Graph"/> makes each distinct expression once, so equal nodes are the same
/// object.
/// </summary>
internal sealed class Node(
    Graph graph, int id, Operation operation, Node[] arguments, double value, Dependence dependence)
{
    public Graph Graph { get; } = graph;

    /// <summary>The position in the graph, which is after that of every argument.</summary>
    public int Id { get; } = id;

    public Operation Operation { get; } = operation;

    public Node[] Arguments { get; } = arguments;

    /// <summary>The number that a leaf holds: the value of a constant, or else an index.</summary>
    public double Value { get; } = value;

    public Dependence Dependence { get; } = dependence;

    /// <summary>Which variable, column or other input a leaf stands for, from 0.</summary>
    public int Index => (int)Value;

    public bool IsConstant => Operation == Leaf.Constant;

    public Node this[int argument] => Arguments[argument];

    public bool DependsOn(Dependence any) => (Dependence & any) != 0;

    public bool Is(double constant) => IsConstant && Value == constant;

    public override int GetHashCode() => Id;

    public static Node operator +(Node a, Node b) => a.Graph.Apply(Arithmetic.Sum, a, b);

    public static Node operator -(Node a, Node b) => a.Graph.Apply(Arithmetic.Subtract, a, b);

    public static Node operator *(Node a, Node b) => a.Graph.Apply(Arithmetic.Multiply, a, b);

    public static Node operator /(Node a, Node b) => a.Graph.Apply(Arithmetic.Divide, a, b);

    public static Node operator -(Node a) => -1 * a;

    public static Node operator +(double a, Node b) => b.Graph.Constant(a) + b;

    public static Node operator -(double a, Node b) => b.Graph.Constant(a) - b;

    public static Node operator *(double a, Node b) => b.Graph.Constant(a) * b;

    public static Node operator /(double a, Node b) => b.Graph.Constant(a) / b;
}
