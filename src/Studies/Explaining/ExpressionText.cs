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
    /// <summary>The characters of a formula that are shown, which is about two lines of a terminal.</summary>
    private const int Longest = 160;

    /// <summary>Further terms or arguments are only counted, so that one long sum does not take the line.</summary>
    private const int MostArguments = 6;

    /// <summary>Deeper nesting is elided, which bounds the recursion where it has not yet written anything.</summary>
    private const int Deepest = 40;

    private readonly string[] variables = [.. model.Variables.SelectMany(EntryNames)];

    /// <summary>How tightly an expression holds together, from the loosest.</summary>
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

    private static IEnumerable<string> EntryNames(Variable variable) =>
        Enumerable.Range(0, variable.Size).Select(i => Decisions.EntryName(variable, i));

    private static bool IsNegated(Node node) => node.Operation == Operations.Multiply && node[0].Is(-1);

    private static Binding BindingOf(Node node) => node.Operation switch
    {
        Sum or Subtract or WeightedSum => Binding.Sum,
        Multiply or Divide or TangentOf { Function: Multiply or Divide } => Binding.Product,
        Power or Square or Cube or TangentOf { Function: Power } => Binding.Power,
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
        var operation = node.Operation;
        var own = BindingOf(node);
        if (IsNegated(node))
        {
            text.Append('-');
            Write(text, node[1], Binding.Product, depth);
        }
        else if (operation == Operations.Square || operation == Operations.Cube)
        {
            Write(text, node[0], Binding.Atom, depth);
            text.Append(operation == Operations.Square ? "^2" : "^3");
        }
        else if (operation is Sum or WeightedSum)
        {
            WriteArguments(text, node, " + ", depth);
        }
        else if (own == Binding.Atom)
        {
            text.Append(operation.Name).Append('(');
            WriteArguments(text, node, ", ", depth);
            text.Append(')');
        }
        else
        {
            Write(text, node[0], own == Binding.Power ? Binding.Atom : own, depth);
            text.Append(own == Binding.Sum ? " - " : operation.Name);
            Write(text, node[1], operation == Operations.Multiply ? own : own + 1, depth);
        }
    }

    private void WriteArguments(StringBuilder text, Node node, string separator, int depth)
    {
        for (var i = 0; i < Math.Min(node.Arguments.Length, MostArguments); i++)
        {
            text.Append(i > 0 ? separator : "");
            if (node.Operation is WeightedSum sum)
                text.Append(CultureInfo.InvariantCulture, $"{sum.Weights[i]:G6}*");
            Write(text, node[i], node.Operation is WeightedSum ? Binding.Product : Binding.Sum, depth);
        }

        if (node.Arguments.Length > MostArguments)
            text.Append(CultureInfo.InvariantCulture, $"{separator}{node.Arguments.Length - MostArguments} more");
    }

    private string? LeafName(Node node) =>
        node.IsConstant ? Show(node.Value)
        : node.Operation == Leaf.Variable ? variables[node.Index]
        : node.Operation == Leaf.Column ? model.Scenarios!.Columns[node.Index]
        : node.Operation == Leaf.Recourse ? model.SecondStages[node.Index].Name
        : node.Operation == Leaf.Anchor ? AnchorName(node.Index)
        : node.Operation is Leaf ? node.Graph.OriginOf(node)?.Text ?? node.Operation.Name
        : null;

    private string AnchorName(int entry) => entry < variables.Length ? $"anchor({variables[entry]})" : "projection";

    /// <summary>Six digits, unless those would make a level such as 0.9999999 look like 1.</summary>
    private static string Show(double constant)
    {
        var shown = constant.ToString("G6", CultureInfo.InvariantCulture);
        return shown == "1" ? constant.ToString("G15", CultureInfo.InvariantCulture) : shown;
    }
}
