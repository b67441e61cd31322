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
            if (fields["lower"] is { IsEmpty: false })
                Add(constraints, variable, Relation.AtLeast, fields, binder);
            if (fields["upper"] is { IsEmpty: false })
                Add(constraints, variable, Relation.AtMost, fields, binder);
        }

        return constraints;
    }

    private static void Add(
        List<Constraint> constraints, Meaning variable, Relation relation, YamlMap fields, Binder binder)
    {
        var side = relation == Relation.AtLeast ? "lower" : "upper";
        var (bound, what) = (fields[side]!, $"'{side}' of {variable.Name}");
        var value = Read(bound, what, variable.Stage!, binder).Value;
        if (value.Flatten().All(node => node.IsConstant))
            return;

        var shape = binder.ShapeOf(fields, variable.Name);
        var leaves = Binder.Entries(binder.Names.ValueOf(variable, null), shape, bound, what);
        foreach (var (entry, limit) in Binder.Entries(value, shape, bound, what).Index())
        {
            var origin = new Origin($"the {side} bound of {shape.NameOf(variable.Name, entry)}", bound.Location);
            if (!limit.IsConstant)
                constraints.Add(new Constraint(leaves[entry], relation, limit, origin));
        }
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
