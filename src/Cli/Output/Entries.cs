namespace CompositeOpt.Cli.Output;

/// <summary>Lists a decision one number at a time.</summary>
internal static class Entries
{
    /// <summary>Each entry, named as a model file would name it.</summary>
    public static IEnumerable<(string Name, double Value)> Of(IEnumerable<VariableValue> decision) =>
        decision.SelectMany(variable => variable.Values.Select((value, entry) => (variable.NameOf(entry), value)));
}
