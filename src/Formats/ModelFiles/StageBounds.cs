using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>
/// Reads the bounds of a second stage's variables, which may be formulas of the data and the first stage. A variable's
/// own bounds are constants, so each other one becomes a constraint.
/// </summary>
internal static class StageBounds
{
    /// <summary>A bound of a variable, with <paramref name="none"/> for each entry that is not a constant.</summary>
    public static Value ConstantPart(YamlItem bound, string what, string stage, double none, Binder binder)
    {
        var (value, syntax) = Read(bound, what, stage, binder);
        Node Constant(Node[] entry) => entry[0].IsConstant ? entry[0] : binder.Graph.Constant(none);
        return binder.Broadcast([value], syntax, Scope.Model, Constant);
    }

    /// <summary>The constraints for all other entries.</summary>
    /// <param name="program">The second stage.</param>
    /// <param name="variables">Its variables, in the order written.</param>
    /// <param name="binder">The binder.</param>
    public static List<Constraint> Constraints(YamlMap program, List<Meaning> variables, Binder binder)
    {
        List<Constraint> constraints = [];
        foreach (var (variable, (_, item)) in variables.Zip(program["variables"]!.AsMap("'variables'").Entries))
        {
            var fields = item.AsMap(variable.Name);
            if (fields["lower"] is { IsEmpty: false } lower)
                Add(constraints, variable, Relation.AtLeast, lower, binder);
            if (fields["upper"] is { IsEmpty: false } upper)
                Add(constraints, variable, Relation.AtMost, upper, binder);
        }

        return constraints;
    }

    private static void Add(
        List<Constraint> constraints, Meaning variable, Relation relation, YamlItem bound, Binder binder)
    {
        var side = relation == Relation.AtLeast ? "lower" : "upper";
        var (value, syntax) = Read(bound, $"'{side}' of {variable.Name}", variable.Stage!, binder);
        if (value.Flatten().All(node => node.IsConstant))
            return;

        var entries = binder.Names.ValueOf(variable, null);
        var position = 0;
        binder.Broadcast([entries, value], syntax, Scope.Model, sides =>
        {
            position++;
            var name = entries.Node is null ? $"{variable.Name}[{position}]" : variable.Name;
            var origin = new Origin($"the {side} bound of {name}", bound.Location);
            if (!sides[1].IsConstant)
                constraints.Add(new Constraint(sides[0], relation, sides[1], origin));
            return sides[0];
        });
    }

    private static (Value Value, Syntax Syntax) Read(YamlItem bound, string what, string stage, Binder binder)
    {
        var syntax = Formula(bound, what);
        return (binder.Evaluate(syntax, new Scope(stage)), syntax);
    }

    // A list that YAML has read is placed at its first entry.
    private static Syntax Formula(YamlItem item, string what)
    {
        if (item is not YamlList list)
            return FormulaParser.Parse(item.AsScalar(what));
        Syntax[] entries = [.. list.Items.Select(entry => Formula(entry, what))];
        return entries.Length > 0 ? new ListSyntax(entries[0].Extent, entries) : throw item.Error($"{what} is empty");
    }
}
