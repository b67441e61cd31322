using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// The names of a maximum's arguments, which are the failure modes of a limit state. The turns of a generator all have
// one text, so their origins cannot tell them apart.
internal sealed partial class Binder
{
    private readonly Dictionary<Node, (CallSyntax Call, Scope Scope)> maxima = [];

    /// <summary>What the author calls each argument of a maximum; empty for any other node.</summary>
    public string[] ArgumentNames(Node node)
    {
        if (node.Operation != Operations.Max || !maxima.TryGetValue(node, out var written))
            return [];
        var names = new Dictionary<Node, string>();
        void Add(Value value, string name)
        {
            if (value.Node is { } single)
                names.TryAdd(single, name);
            for (var i = 0; i < value.Items.Length; i++)
                Add(value.Items[i], $"{name}[{value.IndexOf(i)}]");
        }

        foreach (var argument in written.Call.Arguments)
        {
            var (body, loops) = GeneratorSyntax.Split(argument);
            foreach (var turn in Turns(loops, written.Scope))
                Add(Evaluate(body, turn), loops.Count == 0 ? body.Extent.Text : turn.Bindings);
        }

        return Array.TrueForAll(node.Arguments, names.ContainsKey)
            ? Array.ConvertAll(node.Arguments, argument => names[argument])
            : [];
    }

    private Value Remember(Value maximum, CallSyntax call, Scope scope)
    {
        if (maximum.Node is { } node)
            maxima.TryAdd(node, (call, scope));
        return maximum;
    }
}
