using CompositeOpt.Formats.Labelled;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads the entries of <c>parameters</c>: constants, values by label, and tables.</summary>
internal sealed class ParameterReader(Binder binder, DataFiles files, IReadOnlyDictionary<string, double> replacements)
{
    public void Declare(IReadOnlyList<(YamlScalar Key, YamlItem Value)> section, SourceLocation model)
    {
        var declared = new List<string>();
        foreach (var (key, item) in section)
        {
            var name = Names.Declared(key);
            declared.Add(name);
            binder.Names.Add(new(name, "a parameter", () => Replaced(name, key, Read(name, item))));
        }

        if (replacements.Keys.Except(declared).FirstOrDefault() is { } unknown)
        {
            var hint = declared.Count > 0 ? Spelling.Suggest(unknown, declared) : "; declare it under 'parameters'";
            throw new InputException($"there is no parameter {Spelling.Quote(unknown)} to set{hint}", model);
        }
    }

    private Value Replaced(string name, YamlScalar key, Value value)
    {
        if (!replacements.TryGetValue(name, out var number))
            return value;
        if (value.Node is null)
            throw key.Error($"{name} is a list, so it cannot be set to one number");
        if (double.IsNaN(number))
            throw key.Error($"{name} cannot be set to something that is not a number");
        return binder.Constant(number);
    }

    private Value Read(string name, YamlItem item)
    {
        if (item is not YamlMap fields)
            return binder.LargeMatrix(name, item) ?? binder.Constants(item, $"the parameter {name}");
        if (fields["file"] is not null)
            return FromFile(name, fields.Allowing("file", "over", "keys", "column", "default", "sheet", "decimal"));
        if (fields["over"] is null)
        {
            const string Form = "values by label are written as in {over: plants, values: {Hydro: 14, Gas: 9}}";
            throw fields.Error($"the parameter {name} needs a 'file', or the sets that it is 'over'; {Form}");
        }

        fields.Allowing("over", "values", "default", "file");
        var shape = Limited(binder.ShapeOf(fields, name), fields);
        var values = fields["values"] ?? throw fields.Error($"the parameter {name} needs 'values' or a 'file'");
        return new LabelledValues(binder, shape, $"the parameter {name}").Read(values, files.Default(fields));
    }

    private Value FromFile(string name, YamlMap fields)
    {
        var column = fields["column"] is { } item ? DataFiles.Column(item) : null;
        if (fields["keys"] is not null)
        {
            var (shape, keys) = files.Keyed(fields, name);
            var values = column ?? new(name, fields.Location);
            var numbers = ParameterFile.ReadKeyed(files.Of(name, fields), values, Limited(shape, fields), keys);
            return binder.TableParameter(name, shape, numbers);
        }

        if (fields["over"] is { } over)
        {
            const string Advice = "for a row for each entry, name the columns of labels under 'keys'";
            var shape = Limited(binder.ShapeOf(fields, name), fields);
            if (shape.Components.Count != 2 || column is not null)
                throw over.Error($"without 'keys' the table is a grid, with two indices and no 'column'; {Advice}");
            return binder.TableParameter(name, shape, GridFile.Read(files.Of(name, fields), shape));
        }

        var file = files.Of(name, fields);
        var rows = column is null ? ParameterFile.ReadMatrix(file) : [ParameterFile.ReadColumn(file, column)];
        int[] sizes = rows.Length == 1 || rows[0].Length == 1
            ? [rows.Length * rows[0].Length]
            : [rows.Length, rows[0].Length];
        var numbered = Limited(new(sizes.Select(SimpleSet.Numbered), fields.Location), fields);
        return binder.TableParameter(name, numbered, [.. rows.SelectMany(row => row)]);
    }

    private static Shape Limited(Shape shape, YamlMap fields) => shape.Size <= Limits.ExpansionSteps
        ? shape
        : throw fields.Error($"a parameter may have {Limits.ExpansionSteps} entries, and this has {shape.Size}");
}
