using System.Globalization;
using System.Text;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt.Studies.Explaining;

/// <summary>Writes an expression as a formula of one line, which is cut short if it is long.</summary>
/// <param name="model">Gives the names of variables, columns and second stages.</param>
/// <param name="nameOf">Gives a name to write in place of a node, if it has one.</param>
internal sealed class ExpressionText(Model model, Func<Node, string?> nameOf)
{
    private const int Longest = 160, MostArguments = 6, Deepest = 40;

    private readonly string[] variables =
        [.. model.Variables.SelectMany(variable =>
            Enumerable.Range(0, variable.Size).Select(i => Decisions.EntryName(variable, i)))];

    private enum Binding
    {
        Sum,
        Product,
        Power,
        Atom,
    }

    public string Of(Node node)
    {
        var text = new StringBuilder();
        Write(text, node, Binding.Sum, 0);
        return text.Length > Longest ? $"{text.ToString(0, Longest)} ..." : text.ToString();
    }

    private static bool IsNegated(Node node) => node.Operation == Operations.Multiply && node[0].Is(-1);

    private static Binding BindingOf(Node node) => node.Operation switch
    {
        Sum or Subtract => Binding.Sum,
        Multiply or Divide => Binding.Product,
        Power or Square or Cube => Binding.Power,
        _ => node is { IsConstant: true, Value: < 0 } ? Binding.Product : Binding.Atom,
    };

    private void Write(StringBuilder text, Node node, Binding needed, int depth)
    {
        if (text.Length > Longest)
            return;
        if ((depth > Deepest ? "..." : nameOf(node) ?? LeafName(node)) is { } name)
        {
            text.Append(name.StartsWith('-') && needed > Binding.Product ? $"({name})" : name);
            return;
        }

        if (Markers.IsIdentity(node.Operation))
        {
            Write(text, node[0], needed, depth + 1);
            return;
        }

        var isBracketed = BindingOf(node) < needed;
        text.Append(isBracketed ? "(" : "");
        WriteOperation(text, node, depth + 1);
        text.Append(isBracketed ? ")" : "");
    }

    private void WriteOperation(StringBuilder text, Node node, int depth)
    {
        var (operation, own) = (node.Operation, BindingOf(node));
        if (IsNegated(node))
        {
            Write(text.Append('-'), node[1], Binding.Product, depth);
        }
        else if (operation == Operations.Square || operation == Operations.Cube)
        {
            Write(text, node[0], Binding.Atom, depth);
            text.Append(operation == Operations.Square ? "^2" : "^3");
        }
        else if (own == Binding.Atom || operation == Operations.Sum)
        {
            var separator = own == Binding.Atom ? ", " : " + ";
            text.Append(own == Binding.Atom ? $"{operation.Name}(" : "");
            for (var i = 0; i < Math.Min(node.Arguments.Length, MostArguments); i++)
                Write(text.Append(i > 0 ? separator : ""), node[i], Binding.Sum, depth);
            if (node.Arguments.Length > MostArguments)
                text.Append(CultureInfo.InvariantCulture, $"{separator}{node.Arguments.Length - MostArguments} more");
            text.Append(own == Binding.Atom ? ")" : "");
        }
        else
        {
            Write(text, node[0], own == Binding.Power ? Binding.Atom : own, depth);
            Write(text.Append(own == Binding.Sum ? " - " : operation.Name), node[1],
                operation == Operations.Multiply ? own : own + 1, depth);
        }
    }

    private string? LeafName(Node node) =>
        node.IsConstant ? node.Value.ToString("G6", CultureInfo.InvariantCulture)
        : node.Operation == Leaf.Variable ? variables[node.Index]
        : node.Operation == Leaf.Column ? model.Scenarios!.Columns[node.Index]
        : node.Operation == Leaf.Recourse ? model.SecondStages[node.Index].Name
        : node.Operation == Leaf.Anchor ? AnchorName(node.Index)
        : node.Operation is Leaf ? node.Graph.OriginOf(node)?.Text ?? node.Operation.Name
        : null;

    private string AnchorName(int entry) => entry < variables.Length ? $"anchor({variables[entry]})" : "projection";
}
