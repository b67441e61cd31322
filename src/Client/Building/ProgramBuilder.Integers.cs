namespace CompositeOpt;

// Variables that must be whole numbers.
public partial class ProgramBuilder
{
    /// <summary>Adds a variable that is 0 or 1.</summary>
    /// <param name="name">Its name in the result.</param>
    public Expr BinaryVariable(string name) => IntegerVariable(name, 0, 1);

    /// <summary>Adds a vector of variables that are 0 or 1.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="size">The number of entries.</param>
    public Expr[] BinaryVariables(string name, int size) => IntegerVariables(name, size, 0, 1);

    /// <summary>Adds a variable that is 0 or 1 for each combination of the members of some sets.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="over">The sets.</param>
    public Indexed BinaryVariablesOver(string name, IReadOnlyList<IndexSet> over) =>
        IntegerVariablesOver(name, over, 0, 1);

    /// <summary>Adds a variable that is a whole number.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="lower">Its lower bound.</param>
    /// <param name="upper">Its upper bound.</param>
    public Expr IntegerVariable(
        string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        AsInteger(Variable(name, lower, upper, start: null));

    /// <summary>Adds a vector of whole numbers that share their bounds.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="size">The number of entries.</param>
    /// <param name="lower">Their lower bound.</param>
    /// <param name="upper">Their upper bound.</param>
    public Expr[] IntegerVariables(
        string name, int size, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        AsInteger(Variables(name, size, lower, upper));

    /// <summary>Adds a whole number for each combination of the members of some sets.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="over">The sets.</param>
    /// <param name="lower">The lower bounds; null for none. In a second stage they may use the data.</param>
    /// <param name="upper">The upper bounds, likewise.</param>
    public Indexed IntegerVariablesOver(
        string name, IReadOnlyList<IndexSet> over, Indexed? lower = null, Indexed? upper = null) =>
        AsInteger(VariablesOver(name, over, lower, upper));

    /// <summary>Marks the variable that was just added, and passes on its entries.</summary>
    private T AsInteger<T>(T entries)
    {
        variables[^1] = variables[^1] with { IsInteger = true };
        return entries;
    }
}
