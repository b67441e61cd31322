using System.Text;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.Tests.Labelled;

/// <summary>A folder with one table, <c>t</c>, which models over a few small sets read.</summary>
internal sealed class DataFolder : IDisposable
{
    private const string Sets = """
        sets:
          depots: [North, Old Harbour]
          towns: [Ashby, Bréval]
          hours: 1..2
          lanes: {over: [depots, towns], values: [[Old Harbour, Ashby], [North, Bréval]]}

        """;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    /// <param name="table">The table, with a slash for each line end.</param>
    /// <param name="text">The rest of the model, which may begin with more sets.</param>
    /// <param name="variables">Its variables.</param>
    public Model Read(string table, string text, string variables = "x: ") =>
        Read(Encoding.UTF8.GetBytes(table.Replace('/', '\n')), text, variables);

    public Model Read(byte[] table, string text, string variables = "x: ")
    {
        File.WriteAllBytes(Path.Combine(folder.FullName, "t"), table);
        var model = $"variables: {{{variables}}}\n{Sets}{text}";
        return ModelFile.Parse(model, Path.Combine(folder.FullName, "m.yaml")).Model;
    }

    public void AssertRefused(string table, string text, int line, string cause)
    {
        var error = Assert.Throws<InputException>(() => Read(table, text));
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
        Assert.Equal(("t", line), (Path.GetFileName(error.Location!.File), error.Location.Line));
    }

    public void Dispose() => folder.Delete(recursive: true);
}
