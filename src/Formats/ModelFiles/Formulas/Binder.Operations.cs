using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Expressions.Sets;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Scenarios.Sampling.Distributions;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Operators and calls.
internal sealed partial class Binder
{
    private const int MostSubtractionsNested = 4;

    /// <summary>Combines values entry by entry. A single expression goes with every entry of a vector.</summary>
    public Value Broadcast(Value[] values, Syntax syntax, Scope scope, Func<Node[], Node> combine)
    {
        Spend(values.Length, syntax);
        if (Array.Find(values, value => value.Node is null) is not { } shape)
            return new(combine(Array.ConvertAll(values, value => value.Node!)));
        bool Differs(Value value) => value.Node is null && (value.Items.Length, value.First) != (shape.Items.Length, shape.First);
        if (Array.Find(values, Differs) is { } other)
        {
            static string Entries(Value vector) => $"{vector.First}..{vector.First + vector.Items.Length - 1}";
            throw syntax.Error(
                $"the vectors in {syntax.Quoted} differ in size: {Entries(shape)} and {Entries(other)}{scope.Where}");
        }

        var items = new Value[shape.Items.Length];
        for (var i = 0; i < items.Length; i++)
            items[i] = Broadcast(Array.ConvertAll(values, value => value.Node is null ? value.Items[i] : value),
                syntax, scope, combine);
        return new(items, shape.First);
    }

    private Value Apply(Operation operation, Value[] arguments, Syntax syntax, Scope scope) =>
        Broadcast(arguments, syntax, scope, nodes => Make(operation, nodes, syntax, scope));

    private Node Make(Operation operation, Node[] arguments, Syntax syntax, Scope scope)
    {
        if (operation.Objection(arguments) is { } objection)
            throw syntax.Error($"in {syntax.Quoted}, {objection}{scope.Where}");
        if (operation == Operations.Divide && arguments[1].Is(0))
            throw syntax.Error($"{syntax.Quoted} divides by zero{scope.Where}");
        var hasInfinity = Array.Exists(arguments, IsInfinite);

        // A set judges its own constants: an interval may well have no end.
        if (hasInfinity && operation is not SetOperation && !Array.TrueForAll(arguments, argument => argument.IsConstant))
        {
            if (operation == Operations.Max || operation == Operations.Min)
            {
                var neutral = operation == Operations.Max ? double.NegativeInfinity : double.PositiveInfinity;
                arguments = Array.FindAll(arguments, argument => !argument.Is(neutral));
            }

            if (Array.Exists(arguments, IsInfinite))
                throw syntax.Error($"{syntax.Quoted} combines infinity with a value that is not a constant{scope.Where}");
        }

        var node = Graph.Apply(operation, arguments);
        if (node.IsConstant && (double.IsNaN(node.Value) || (IsInfinite(node) && !hasInfinity)))
            throw syntax.Error($"{syntax.Quoted} is {(IsInfinite(node) ? "infinite" : "undefined")}{scope.Where}");
        Note(node, syntax, arguments);
        return node;
    }

    private static bool IsInfinite(Node node) => node.IsConstant && double.IsInfinity(node.Value);

    // What a shorthand or a simplification made on the way to the node was written in the same place.
    private void Note(Node node, Syntax syntax, Node[] arguments)
    {
        if (node.Operation is Leaf || Graph.OriginOf(node) is not null)
            return;
        Graph.Note(node, syntax.Origin);
        if (ReferenceEquals(node.Arguments, arguments))
            return;
        var pending = new Stack<Node>(node.Arguments);
        while (pending.TryPop(out var part))
        {
            if (part.Operation is Leaf || Graph.OriginOf(part) is not null)
                continue;
            Graph.Note(part, syntax.Origin);
            Array.ForEach(part.Arguments, pending.Push);
        }
    }

    // The terms are added in the order written. With many subtractions they become negated terms, so that the sum stays flat.
    private Value Add(ChainSyntax sum, Scope scope)
    {
        var isFlat = sum.Operators.Count(sign => sign == "-") > MostSubtractionsNested;
        List<Value> terms = [Evaluate(sum.Operands[0], scope)];
        for (var i = 1; i < sum.Operands.Count; i++)
        {
            var term = Evaluate(sum.Operands[i], scope);
            if (sum.Operators[i - 1] == "+")
                terms.Add(term);
            else if (isFlat)
                terms.Add(Apply(Operations.Multiply, [Constant(-1), term], sum.Operands[i], scope));
            else
                terms = [Apply(Operations.Subtract, [Total(terms, UpTo(sum, i - 1), scope), term], UpTo(sum, i), scope)];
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
            var operation = product.Operators[i - 1] switch
            {
                "*" => Operations.Multiply,
                "/" => Operations.Divide,
                _ => Operations.Power,
            };
            value = Apply(operation, [value, Evaluate(product.Operands[i], scope)], UpTo(product, i), scope);
        }

        return value;
    }

    private static Syntax UpTo(ChainSyntax chain, int operand) =>
        operand == chain.Operands.Count - 1 ? chain : chain.Prefix(operand);

    private Value Call(CallSyntax call, Scope scope)
    {
        if (SquaredDistance(call, scope) is { } distance)
            return distance;
        if (Operations.Find(call.Name) is not { Signature: { } signature } operation)
            throw UnknownFunction(call, scope);
        var leading = signature.Operands + signature.Constants.Length;
        if ((signature.TakesList ? call.Arguments.Count <= leading : call.Arguments.Count != leading)
            || call.Arguments.Take(leading).Any(argument => argument is GeneratorSyntax))
        {
            throw call.Error($"{call.Quoted} has the wrong arguments; write {Usage(call.Name, signature)}");
        }

        Value[] arguments =
        [
            .. call.Arguments.Take(signature.Operands).Select(operand => Evaluate(operand, scope)),
            .. signature.Constants.Select((name, i) =>
                Constants(call.Arguments[signature.Operands + i], scope, $"{name} in {call.Name}")),
            .. signature.TakesList ? List(call, leading, scope) : [],
        ];
        if (operation is Measure || operation == Operations.Variance || operation == Operations.Std)
            CheckMeasured(call, arguments[0]);
        if (operation == Operations.Max && arguments.Length > 0)
            return Remember(Apply(operation, arguments, call, scope), call, scope);
        if (arguments.Length > leading || !signature.TakesList)
            return Apply(operation, arguments, call, scope);

        // The list is empty.
        return operation == Operations.Prod ? Constant(1)
            : operation == Operations.Sum || operation == Operations.Norm2 ? Constant(0)
            : throw call.Error($"{call.Quoted} has nothing to range over{scope.Where}");
    }

    // One vector is the list itself. Among several arguments, or from a generator, vectors combine entry by entry.
    private IEnumerable<Value> List(CallSyntax call, int leading, Scope scope)
    {
        Value[] values = [.. Expand(call.Arguments.Skip(leading), scope)];
        if (leading == 0 && call.Arguments is not [not GeneratorSyntax])
            return values;
        Spend(values.Sum(value => value.Size), call);
        return values.SelectMany(value => value.Flatten()).Select(node => new Value(node));
    }

    /// <summary>Refuses a measure that has no scenarios to range over.</summary>
    public void CheckMeasured(CallSyntax call, Value operand)
    {
        if (operand.Node is null && !operand.Flatten().Any(entry => entry.DependsOn(Dependence.Scenario)))
            throw call.Error(
                $"{call.Name} ranges over scenarios, not over the entries of a vector; use sum(...) or max(...) for those");
        if (!HasScenarios)
            throw call.Error($"{call.Name} ranges over scenarios, and this model has no 'scenarios'");
    }

    private static string Usage(string name, Signature signature)
    {
        var operands = Enumerable.Range(1, signature.Operands).Select(i => signature.Operands == 1 ? "e" : $"e{i}");
        string[] list = signature.TakesList ? ["a, b, ..."] : [];
        return $"{name}({string.Join(", ", [.. operands, .. signature.Constants, .. list])})";
    }

    private InputException UnknownFunction(CallSyntax call, Scope scope)
    {
        var (name, quoted) = (call.Name, Spelling.Quote(call.Name));
        if (name == "bpf")
            return call.Error("bpf can only stand in a constraint of the form bpf(e) <= q; cvar(e, alpha) can stand elsewhere");
        if (DistributionFamilies.Find(name) is not null)
            return call.Error($"{name} is a distribution: give it a name under 'random' in 'scenarios', and use that name here");
        if (scope.Find(name) is not null || Names.Has(name))
            return call.Error($"{quoted} is not a function; write {name}[...] for an entry or {name}*(...) for a product");
        var callable = Operations.All.Where(known => known.Signature is not null || known is SetOperation);
        return call.Error($"unknown function {quoted}{Spelling.Suggest(name, [.. callable.Select(known => known.Name), "bpf"])}");
    }
}
