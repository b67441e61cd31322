using CompositeOpt.Formats.Labelled;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt;

// Sets, parameters and scenarios from tables, and random inputs over sets.
public sealed partial class ModelBuilder
{
    /// <summary>Reads a set: the distinct labels of a column, in order.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="file">The table.</param>
    /// <param name="column">The column.</param>
    public IndexSet ReadSet(string name, TableFile file, string column) =>
        new(SetFile.ReadLabels(name, Data(file), new(column)));

    /// <summary>Reads a set of tuples: the combinations of labels that occur in some columns.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="file">The table.</param>
    /// <param name="over">The sets of the labels.</param>
    /// <param name="keys">The column of each index.</param>
    public IndexSet ReadTuples(string name, TableFile file, IReadOnlyList<IndexSet> over, params string[] keys)
    {
        var components = over.SelectMany(set => set.Members.Components).ToList();
        if (components.Count is 0 or > TupleSet.MostComponents)
            throw new InputException($"a member of a set must have from 1 to {TupleSet.MostComponents} labels");
        return new(SetFile.ReadTuples(name, Data(file), Keys(keys, components.Count), components));
    }

    /// <summary>Reads a parameter from a table with a row for each entry, in any order.</summary>
    /// <param name="file">The table.</param>
    /// <param name="column">The column of the numbers.</param>
    /// <param name="over">Its sets.</param>
    /// <param name="keys">The column of each index.</param>
    public Indexed ReadParameter(TableFile file, string column, IReadOnlyList<IndexSet> over, params string[] keys)
    {
        var shape = IndexSet.ShapeOf(over);
        var columns = Keys(keys, shape.Components.Count);
        return Constants(shape, ParameterFile.ReadKeyed(Data(file), new(column), shape, columns));
    }

    /// <summary>Reads a parameter from a grid, with labels down the side and along the top.</summary>
    /// <param name="file">The table.</param>
    /// <param name="over">Two sets, or one of pairs.</param>
    public Indexed ReadGrid(TableFile file, params IReadOnlyList<IndexSet> over)
    {
        var shape = IndexSet.ShapeOf(over);
        return shape.Components.Count == 2
            ? Constants(shape, GridFile.Read(Data(file), shape))
            : throw new InputException($"a grid has two indices, not {shape.Components.Count}");
    }

    /// <summary>Reads the rows of a table's numbers by position, without any labels that it has.</summary>
    /// <param name="file">The table.</param>
    public double[][] ReadMatrix(TableFile file) => ParameterFile.ReadMatrix(Data(file));

    /// <summary>
    /// Adds data from a table of scenarios in long form, with a row for each entry in each scenario. Call it for each
    /// column that the model uses.
    /// </summary>
    /// <param name="file">The table.</param>
    /// <param name="column">The column of the numbers.</param>
    /// <param name="id">The column that names the scenario.</param>
    /// <param name="over">The sets of the data.</param>
    /// <param name="keys">The column of each index.</param>
    public Indexed ReadScenarios(
        TableFile file, string column, string id, IReadOnlyList<IndexSet> over, params string[] keys)
    {
        var shape = IndexSet.ShapeOf(over);
        using var table = Data(file).Open([column, id, .. keys, .. new[] { file.Weight }.OfType<string>()]);
        int[] keyColumns = [.. Keys(keys, shape.Components.Count).Select(key => key.In(table))];
        var rows = new LongTable(table, table.Find(id, null), shape, keyColumns)
        {
            Weight = file.Weight is { } weight ? table.Find(weight, null) : null,
            Default = file.Default,
        };
        var numbers = table.Find(column, null);
        var source = rows.Load([.. Enumerable.Range(0, shape.Size).Select(entry => (numbers, entry))], Graph.Warnings);
        return new(shape, scenarios.AddTable(source).Select(index => new Expr(Graph.Column(index))));
    }

    /// <summary>Adds a random input for each combination of the members of some sets.</summary>
    /// <param name="name">Its name, which with an entry's labels chooses its stream of random numbers.</param>
    /// <param name="over">The sets.</param>
    /// <param name="distribution">Gives the distribution for a label, or with several indices for a tuple.</param>
    public Indexed RandomOver(string name, IReadOnlyList<IndexSet> over, Func<IndexLabel, Marginal> distribution) =>
        Indexed.Of(over, label => Random($"{name}[{label}]", distribution(label)));

    private static Indexed Constants(Shape shape, double[] numbers) =>
        new(shape, numbers.Select(number => (Expr)number));

    private static ColumnName[] Keys(string[] keys, int indices) => keys.Length == indices
        ? Array.ConvertAll(keys, key => new ColumnName(key))
        : throw new InputException($"there are {indices} indices, but {keys.Length} columns of keys");

    private DataFile Data(TableFile file) => file.ToData(Graph.Warnings);
}
