using CompositeOpt.Formats.ModelFiles.Hints;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Sets;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Scenarios.Sampling.Distributions;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Calls of functions and measures.
internal sealed partial class Binder
{
    private Value Call(CallSyntax call, Scope scope)
    {
        if (SquaredDistance(call, scope) is { } distance)
            return distance;
        if (SumOverMatrix(call, scope) is { } sum)
            return sum;
        if (Operations.Find(call.Name) is not { Signature: { } signature } operation)
            throw UnknownFunction(call, scope);
        var leading = signature.Operands + signature.Constants.Length;
        var hasRightCount = signature.TakesList ? call.Arguments.Count > leading : call.Arguments.Count == leading;
        if (!hasRightCount || call.Arguments.Take(leading).Any(argument => argument is GeneratorSyntax))
            throw call.Error($"{call.Quoted} has the wrong arguments; write {Usage(call.Name, signature)}");

        Syntax Written(string name, int i) => NamedSyntax.Bare(call.Arguments[signature.Operands + i], name);
        Value[] arguments =
        [
            .. call.Arguments.Take(signature.Operands).Select(operand => Evaluate(operand, scope)),
            .. signature.Constants.Select((name, i) => Constants(Written(name, i), scope, $"{name} in {call.Name}")),
            .. signature.TakesList ? List(call, leading, scope) : [],
        ];
        if (Operations.IsMeasure(operation))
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
        const string Advice = "use sum(...) or max(...) for those";
        if (operand.Node is null && !operand.Flatten().Any(entry => entry.DependsOn(Dependence.Scenario)))
            throw call.Error($"{call.Name} ranges over scenarios, not over the entries of a vector; {Advice}");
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
        const string OnlyInConstraint =
            "bpf can only stand in a constraint of the form bpf(e) <= q; cvar(e, alpha) can stand elsewhere";
        const string NameIt = "give it a name under 'random' in 'scenarios', and use that name here";
        var (name, quoted) = (call.Name, Spelling.Quote(call.Name));
        if (name == "bpf")
            return call.Error(OnlyInConstraint);
        if (name == "probability")
            return call.Error("probability can only stand in a constraint of the form probability(a > b) <= q");
        if (DistributionFamilies.Find(name) is not null)
            return call.Error($"{name} is a distribution: {NameIt}");
        if (scope.Find(name) is not null || Names.Has(name))
        {
            var advice = $"write {name}[...] for an entry or {name}*(...) for a product";
            return call.Error($"{quoted} is not a function; {advice}");
        }

        var callable = Operations.All.Where(known => known.Signature is not null || known is SetOperation);
        var hint = FunctionHints.For(name, [.. callable.Select(known => known.Name), "bpf", "probability"]);
        return call.Error($"unknown function {quoted}{hint}");
    }
}
