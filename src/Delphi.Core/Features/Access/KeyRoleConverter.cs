using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Features.Access;

internal sealed class KeyRoleConverter() : JsonStringEnumConverter<KeyRole>(JsonNamingPolicy.CamelCase, allowIntegerValues: false);
