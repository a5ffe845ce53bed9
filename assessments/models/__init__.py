from assessments.models.panels import Assessment, Panelist, Rating, Subject
from assessments.models.runs import Basis, DeviceResult, Profile, Run

__all__ = ["Assessment", "Basis", "DeviceResult", "Panelist", "Profile", "Rating", "Run", "Subject"]
