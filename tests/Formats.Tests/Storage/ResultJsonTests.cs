using System.Collections;
using System.Text;
using System.Text.Json;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Formats.Tests.Storage;

public sealed class ResultJsonTests
{
    [Fact]
    public void A_result_of_the_first_format_opens()
    {
        var result = ResultJson.Read(Fixture.Bytes("result-1.json"));
        Assert.Equal(SolveStatus.LocallyInfeasible, result.Status);
        Assert.Equal((-2.5, true, 0.5), (result.Objective, result.Maximize, result.Bound));
        Assert.Equal([1, 0.1], result.Variables[1].Values);
        Assert.Equal(0.0004, result.Constraints[0].FailureProbability);
        Assert.Equal(double.NaN, result.Stationarity);
    }

    // The result is filled by reflection, so a field that is added to it and forgotten here fails this test.
    [Fact]
    public void Every_field_comes_back_to_the_last_bit()
    {
        var result = (SolveResult)Filled(typeof(SolveResult), new Random(1));
        var readBack = ResultJson.Read(ResultJson.Write(result));
        Assert.Equal(JsonSerializer.Serialize(result), JsonSerializer.Serialize(readBack));
    }

    [Fact]
    public void Every_status_has_its_stored_name() => Assert.Equal(
        ["optimal", "stationary", "infeasible", "locally_infeasible", "unbounded", "limit", "cancelled", "failed"],
        Enum.GetValues<SolveStatus>().Select(ResultJson.NameOf));

    [Theory]
    [InlineData("{\n\"status\": ", "r.json:2: this is not JSON")]
    [InlineData("[]", "r.json: this is not a result")]
    [InlineData("{\"status\": \"optimal\"}", "it has no 'iterations'")]
    [InlineData("{\"format_version\": 2}", "needs a later version")]
    public void Another_file_is_refused(string text, string complaint)
    {
        var error = Assert.Throws<InputException>(() => ResultJson.Read(Encoding.UTF8.GetBytes(text), "r.json"));
        Assert.Contains(complaint, error.Message, StringComparison.Ordinal);
    }

    private static object Filled(Type declared, Random random)
    {
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        if (type.IsEnum)
            return Enum.GetValues(type).GetValue(1)!;
        if (type.IsPrimitive)
            return Convert.ChangeType(1 + (1000 * random.NextDouble()), type, null);
        if (type == typeof(string))
            return $"\"é\" {random.Next()}";
        if (type.IsAssignableTo(typeof(IEnumerable)))
        {
            var list = Array.CreateInstance(type.GetGenericArguments()[0], 1);
            list.SetValue(Filled(type.GetGenericArguments()[0], random), 0);
            return list;
        }

        var constructor = type.GetConstructors()[0];
        var made = constructor.Invoke(
            [.. constructor.GetParameters().Select(parameter => Filled(parameter.ParameterType, random))]);
        foreach (var property in type.GetProperties().Where(property => property.CanWrite))
            property.SetValue(made, Filled(property.PropertyType, random));
        return made;
    }
}
