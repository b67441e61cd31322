using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Sets;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Sets, and distances to them.
internal sealed partial class Binder
{
    /// <summary>The set, or the vector of sets, that a formula names; null if it is not a call of a set.</summary>
    public Value? Set(Syntax syntax, Scope scope)
    {
        if (syntax is not CallSyntax call || Operations.Find(call.Name) is not SetOperation set)
            return null;
        if (call.Arguments.Count != set.Form.Length || call.Arguments.Any(argument => argument is GeneratorSyntax))
            throw call.Error($"{call.Quoted} has the wrong arguments; write it like {set.Usage}");

        List<Value> arguments = [];
        foreach (var (argument, kind) in call.Arguments.Zip(set.Form))
        {
            var value = kind is SetArgument.Variable or SetArgument.Vector
                ? Members(argument, scope)
                : Constants(argument, scope, $"{argument.Quoted} in {call.Name}");
            if (kind == SetArgument.Number && value.Node is null)
                throw argument.Error($"{argument.Quoted} must be one number{scope.Where}");
            arguments.AddRange(kind switch
            {
                SetArgument.Variable or SetArgument.Number => [value],
                SetArgument.Point when value.Node is not null => Enumerable.Repeat(value, arguments.Count).ToList(),
                SetArgument.Intervals =>
                    (value.Node is null ? value.Items : [value]).SelectMany(item => Ends(item, argument, scope)),
                _ => value.Flatten().Select(node => new Value(node)),
            });
        }

        return Apply(set, [.. arguments], call, scope);
    }

    private Value Members(Syntax argument, Scope scope)
    {
        var value = Evaluate(argument, scope);
        if (value.Flatten().All(node => node.Operation == Leaf.Variable))
            return value;
        var cause = $"the members of a set must be plain first-stage variables, and {argument.Quoted} is not";
        throw argument.Error($"{cause}; give it a variable of its own, with an equality{scope.Where}");
    }

    private static Value[] Ends(Value item, Syntax list, Scope scope)
    {
        if (item.Node is not null)
            return [item, item];
        if (item.Items is [{ Node: not null }, { Node: not null }])
            return item.Items;
        throw list.Error($"each entry of {list.Quoted} must be a number, or an interval such as [2, 5]{scope.Where}");
    }

    /// <summary>The value of a call of dist2; null for a call of any other function.</summary>
    private Value? SquaredDistance(CallSyntax call, Scope scope)
    {
        var operation = Operations.Find(call.Name);
        if (operation is SetOperation)
            throw call.Error($"{call.Quoted} is a set: make it an entry of 'subject_to', or put it inside dist2(...)");
        if (operation is not Dist2)
            return null;
        if (call.Arguments is [var only] && Set(only, scope) is { } set)
            return Apply(Operations.Dist2, [set], call, scope);
        var usages = Operations.All.OfType<SetOperation>().Select(known => known.Usage);
        throw call.Error($"dist2 takes one set: {string.Join(", ", usages)}");
    }
}
