using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Sets;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Operators, and the nodes that operations make.
internal sealed partial class Binder
{
    /// <summary>Whether a measure has been recognised in its parts.</summary>
    public bool HasIdiom { get; private set; }

    /// <summary>
    /// The most subtractions in a sum that stay subtractions. Each nests the sum a level deeper, so a long sum has
    /// negated terms instead.
    /// </summary>
    private const int MostSubtractionsNested = 4;

    /// <summary>Combines values entry by entry. A single expression goes with every entry of a vector.</summary>
    public Value Broadcast(Value[] values, Syntax syntax, Scope scope, Func<Node[], Node> combine)
    {
        Spend(values.Length, syntax);
        return Array.Find(values, value => value.Node is null) is { } vector
            ? BroadcastVectors(values, vector, syntax, scope, combine)
            : new(combine(Array.ConvertAll(values, value => value.Node!)));
    }

    private Value BroadcastVectors(Value[] values, Value shape, Syntax syntax, Scope scope, Func<Node[], Node> combine)
    {
        foreach (var value in values)
            shape = Pairing.Guide(shape, value);
        Value[]? Aligned(Value value) => value.Node is not null ? null : Pairing.Align(value, shape)
            ?? throw syntax.Error($"the vectors in {syntax.Quoted} {Pairing.Mismatch(shape, value)}{scope.Where}");
        var aligned = Array.ConvertAll(values, Aligned);

        var items = new Value[shape.Items.Length];
        for (var i = 0; i < items.Length; i++)
        {
            var entries = new Value[values.Length];
            for (var k = 0; k < entries.Length; k++)
                entries[k] = aligned[k]?[i] ?? values[k];
            items[i] = Broadcast(entries, syntax, scope, combine);
        }

        // Columns that were paired by position with other columns have no one header.
        bool HasOtherSet(Value value) => value.Set is not null && value.Set != shape.Set;
        return shape.IsOverHeaders && Array.Exists(values, HasOtherSet) ? new(items) : shape.With(items);
    }

    public Value Apply(Operation operation, Value[] arguments, Syntax syntax, Scope scope) =>
        Broadcast(arguments, syntax, scope, nodes => Make(operation, nodes, syntax, scope));

    private Node Make(Operation operation, Node[] arguments, Syntax syntax, Scope scope)
    {
        if (operation.Objection(arguments) is { } objection)
            throw syntax.Error($"in {syntax.Quoted}, {objection}{scope.Where}");
        if (operation == Operations.Divide && arguments[1].Is(0))
            throw syntax.Error($"{syntax.Quoted} divides by zero{scope.Where}");
        var hasInfinity = Array.Exists(arguments, IsInfinite);

        // A set judges its own constants: an interval may well have no end.
        if (hasInfinity && operation is not SetOperation && Array.Exists(arguments, argument => !argument.IsConstant))
            arguments = WithoutInfinity(operation, arguments, syntax, scope);

        if (SureArguments.Complaint(operation, arguments) is { } complaint)
            syntax.Extent.Source.Source.Warn(syntax.Extent.Location, $"{syntax.Quoted} {complaint}");

        var idiom = WritesOut ? null : Idioms.Recognise(Graph, operation, arguments);
        HasIdiom |= idiom is not null;
        var node = idiom ?? Graph.Apply(operation, arguments);
        if (node.IsConstant && (double.IsNaN(node.Value) || (IsInfinite(node) && !hasInfinity)))
            throw syntax.Error($"{syntax.Quoted} is {(IsInfinite(node) ? "infinite" : "undefined")}{scope.Where}");
        Note(node, syntax, arguments);
        return node;
    }

    /// <summary>Leaves out the infinities that a maximum or a minimum ignores, and refuses any other.</summary>
    private static Node[] WithoutInfinity(Operation operation, Node[] arguments, Syntax syntax, Scope scope)
    {
        if (operation == Operations.Max || operation == Operations.Min)
        {
            var neutral = operation == Operations.Max ? double.NegativeInfinity : double.PositiveInfinity;
            arguments = Array.FindAll(arguments, argument => !argument.Is(neutral));
        }

        if (Array.Exists(arguments, IsInfinite))
            throw syntax.Error($"{syntax.Quoted} combines infinity with a value that is not a constant{scope.Where}");
        return arguments;
    }

    private static bool IsInfinite(Node node) => node.IsConstant && double.IsInfinity(node.Value);

    // What a shorthand or a simplification made on the way to the node was written in the same place.
    private void Note(Node node, Syntax syntax, Node[] arguments)
    {
        if (node.Operation is Leaf || Graph.IsWritten(node))
            return;
        Graph.Note(node, syntax.Origin);
        if (ReferenceEquals(node.Arguments, arguments))
            return;
        var pending = new Stack<Node>(node.Arguments);
        while (pending.TryPop(out var part))
        {
            if (part.Operation is Leaf || Graph.OriginOf(part) is not null)
                continue;
            Graph.NoteAsPart(part, syntax.Origin);
            Array.ForEach(part.Arguments, pending.Push);
        }
    }

    // The terms are added in the order written.
    private Value Add(ChainSyntax sum, Scope scope)
    {
        var isFlat = sum.Operators.Count(sign => sign == "-") > MostSubtractionsNested;
        List<Value> terms = [Evaluate(sum.Operands[0], scope)];
        for (var i = 1; i < sum.Operands.Count; i++)
        {
            var term = Evaluate(sum.Operands[i], scope);
            if (sum.Operators[i - 1] == "+")
            {
                terms.Add(term);
            }
            else if (isFlat)
            {
                terms.Add(Apply(Operations.Multiply, [Constant(-1), term], sum.Operands[i], scope));
            }
            else
            {
                var minuend = Total(terms, UpTo(sum, i - 1), scope);
                terms = [Apply(Operations.Subtract, [minuend, term], UpTo(sum, i), scope)];
            }
        }

        return Total(terms, sum, scope);
    }

    private Value Total(List<Value> terms, Syntax syntax, Scope scope) =>
        terms is [var only] ? only : Apply(Operations.Sum, [.. terms], syntax, scope);

    private Value Multiply(ChainSyntax product, Scope scope)
    {
        var value = Evaluate(product.Operands[0], scope);
        for (var i = 1; i < product.Operands.Count; i++)
        {
            var (symbol, written) = (product.Operators[i - 1], UpTo(product, i));
            var factor = Evaluate(product.Operands[i], scope);
            if (symbol == "*")
                QuestionScaling(value, factor, written);
            value = symbol switch
            {
                "*" => Apply(Operations.Multiply, [value, factor], written, scope),
                "/" => Apply(Operations.Divide, [value, factor], written, scope),
                "@" => MatrixProduct(value, factor, written, scope),
                _ => Apply(Operations.Power, [value, factor], written, scope),
            };
        }

        return value;
    }

    private static Syntax UpTo(ChainSyntax chain, int operand) =>
        operand == chain.Operands.Count - 1 ? chain : chain.Prefix(operand);
}
